"""Model families behind one interface (`base`) and one registry (`registry`)."""
