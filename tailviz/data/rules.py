"""The version of the rules that turn files and downloads into returns.

A saved analysis knows its data by a fingerprint of the returns, so it is read by the rules that it was saved
under. Raise the version with any change that gives other returns for data that could be read before.

1. Copied days count, a late starter's first return does not, and a repair names its asset in exact letters.
   Numbers are Excel's or Unix dates, and the reader's checks of plausibility are off.
2. Series of one name are joined only if their prices are equal. Of two steps that undo each other, one can
   be repaired alone, in Yahoo's splits too. Yahoo's payouts go unchecked, and its exchange rates are as sent.
3. Today's.
"""

RULES = 3
