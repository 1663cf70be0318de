"""The upload panel: the list of files, a preview of how each was read, and a control for each guess."""

from collections.abc import Callable, Mapping, Sequence

import streamlit as st

from tailviz.data.files import limits
from tailviz.data.files.containers import check_unpacked_batch
from tailviz.data.files.headings import as_name
from tailviz.data.files.options import GUESS_ALL, ReadOptions, without_flags
from tailviz.errors import TailVizError
from tailviz.formats import counted, listed
from tailviz.ui.data import changes
from tailviz.ui.data.upload_corrections import PENDING_CORRECTIONS, correction_controls
from tailviz.ui.data.upload_preview import preview
from tailviz.ui.session import Edition, bound, set_widget
from tailviz.ui.text import plain
from tailviz.work.files import Upload

# Of more files than this, the list shows one at a time.
MAX_ROWS = 8
_BOX = Edition("upload:box")
_OPEN, _SHOWN = "upload:open", "upload:shown"

# Takes the new list of files, and words for what was done.
Change = Callable[[Sequence[Upload], str], None]


def upload_panel(uploads: Sequence[Upload], change: Change, rename: Change) -> None:
    """List `uploads`. A new list goes to `change`, or to `rename` if only a name differs."""
    adding, listing = st.columns([1, 1.6], gap="medium")
    with adding:
        added = st.file_uploader(
            "Add price files: CSV, text, Excel, OpenDocument or Parquet, plain or zipped",
            accept_multiple_files=True,
            max_upload_size=limits.FILE_BYTES // limits.MEGABYTE,
            key=_BOX.key,
            help="One table of many assets, or a file for each. Returns work too. Only you see what you add.",
        )
    if (corrections := PENDING_CORRECTIONS.take()) or added:
        with changes.refusable():
            _read(
                change,
                uploads,
                corrections,
                [Upload(as_name(file.name) or "file", None, content=file.getvalue()) for file in added],
            )
        # A new key empties the box, whose files are in the list now.
        _BOX.renew()
        st.rerun()
    with listing:
        _file_list(uploads, change, rename)
    _previews([upload for upload in uploads if upload.reading])


def _read(
    change: Change, uploads: Sequence[Upload], corrections: Mapping[str, ReadOptions], added: Sequence[Upload]
) -> None:
    """Read only what is new or newly corrected."""
    every = (*uploads, *added)
    if added:
        limits.check_batch([len(upload.content) for upload in every])
        check_unpacked_batch([(upload.name, upload.content) for upload in every if upload.content])
    with st.spinner("Reading"):
        read = [
            each.read(corrections.get(each.id, GUESS_ALL))
            if each in added or each.id in corrections
            else each
            for each in every
        ]
    failed = [upload for upload in read if upload.quotes is None]
    if failed or added:
        set_widget(_SHOWN, (failed or added)[0].id)
    set_widget(_OPEN, True)
    change(read, f"adding {listed([each.name for each in added], 2)}" if added else "the correction")


def _file_list(uploads: Sequence[Upload], change: Change, rename: Change) -> None:
    def remove(unwanted: Sequence[Upload]) -> None:
        with changes.refusable():
            rest = [upload for upload in uploads if upload not in unwanted]
            change(rest, f"removing {listed([upload.name for upload in unwanted], 2)}")

    def name(upload: Upload, label: str) -> None:
        with changes.refusable():
            if not label or any(label in each.assets for each in uploads):
                raise TailVizError("Give it a name that is not empty and that no asset has.")
            rename(
                [each.renamed(label) if each is upload else each for each in uploads],
                f"renaming {upload.name}",
            )

    rows = list(uploads)
    if len(rows) > MAX_ROWS:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            rows = [_choose(f"Your {len(rows):,} files", uploads, "upload:listed")]
            st.button("Remove all", on_click=remove, args=(uploads,))
    elif rows:
        st.caption("Your files. To rename one, type over its name.")
    for upload in rows:
        _file_row(upload, remove, name)


def _file_row(
    upload: Upload, remove: Callable[[list[Upload]], None], name: Callable[[Upload, str], None]
) -> None:
    is_single = len(upload.assets) == 1
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.text_input(
            f"Name of {plain(upload.name)}",
            **bound(
                f"upload:name:{upload.id}",
                upload.assets[0] if is_single else upload.name,
                lambda label: name(upload, as_name(label)),
            ),
            label_visibility="collapsed",
            width=150,
        )
        if upload.quotes is None:
            holds = "Not read"
        else:
            years = upload.quotes.values.index.year  # type: ignore[attr-defined]
            holds = f"{upload.name if is_single else listed(upload.assets, 4)} · {years[0]} to {years[-1]}"
        st.caption(plain(holds), width="stretch")
        st.button(
            "Remove",
            key=f"upload:remove:{upload.id}",
            on_click=remove,
            args=([upload],),
            type="tertiary",
            icon=":material/delete:",
        )


def _previews(uploads: Sequence[Upload]) -> None:
    if not uploads:
        return
    problems = [each.reading.problem for each in uploads if each.reading and each.reading.problem]
    if problems:
        others = f" {counted(len(problems) - 1, 'more file')} could not be read." * (len(problems) > 1)
        message = f"{without_flags(problems[0])}{others} Your other data is still loaded."
        st.error(plain(message), icon=":material/error:")
    title = "How the file was read" if len(uploads) == 1 else f"How the {len(uploads)} files were read"
    with st.expander(title, key=_OPEN, on_change="rerun"):
        controls, tables = st.columns([1.1, 1], gap="medium")
        with controls:
            shown = uploads[0] if len(uploads) == 1 else _choose("File", uploads, _SHOWN)
            assert shown.reading is not None
            correction_controls(shown.id, shown.options, shown.reading.log, [upload.id for upload in uploads])
            if not problems:
                # The preview fills the screen, and the notes on the data lie below it.
                st.button(
                    "Looks right: show the chart and notes",
                    type="primary",
                    on_click=lambda: set_widget(_OPEN, False),
                )
        with tables:
            preview(shown.reading)


def _choose(label: str, uploads: Sequence[Upload], key: str) -> Upload:
    # Numbered, because two files may have one name.
    names = {upload.id: f"{number}. {upload.name}" for number, upload in enumerate(uploads, start=1)}
    chosen = st.selectbox(label, list(names), format_func=names.__getitem__, key=key)
    return next((upload for upload in uploads if upload.id == chosen), uploads[0])
