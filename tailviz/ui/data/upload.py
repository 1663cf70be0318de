"""The upload panel: what was read comes first, and the files and their controls are folded away."""

from collections.abc import Callable, Mapping, Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tailviz.data.files import limits
from tailviz.data.files.containers import check_unpacked_batch
from tailviz.data.files.headings import as_name
from tailviz.data.files.options import GUESS_ALL, ReadOptions, without_flags
from tailviz.data.findings import iso
from tailviz.errors import TailVizError
from tailviz.formats import counted, listed
from tailviz.ui.data import changes
from tailviz.ui.data.upload_corrections import PENDING_CORRECTIONS, correction_controls
from tailviz.ui.data.upload_preview import preview
from tailviz.ui.session import Edition, bound, set_widget
from tailviz.ui.text import plain
from tailviz.work.clashes import Clash, first_clash
from tailviz.work.files import Files, Upload

# Of more files than this, the list shows one at a time.
MAX_ROWS = 8
_BOX = Edition("upload:box")
_OPEN, _SHOWN = "upload:open", "upload:shown"

_WHAT_WORKS = (
    "Give a table with a column of dates and a column for each asset, or a file for each asset as your "
    "broker or Yahoo exports it. CSV, text, Excel, OpenDocument and Parquet all work, plain or zipped, and "
    "so do returns in place of prices. Only you see what you add."
)

# Takes the new list of files, and words for what was done.
Change = Callable[[Sequence[Upload], str], None]


def upload_panel(files: Files, change: Change, rename: Change) -> DeltaGenerator:
    """Show `files` and take more. A new list goes to `change`, or to `rename` if only a name differs.

    Gives the place below the result, for the warnings on the data.
    """
    uploads = files.uploads
    adding, result = st.columns([1, 2.5], gap="medium")
    with adding:
        added = st.file_uploader(
            "Add more assets, or newer prices" if uploads else "Add price files",
            accept_multiple_files=True,
            max_upload_size=limits.FILE_BYTES // limits.MEGABYTE,
            key=_BOX.key,
            help=_WHAT_WORKS if uploads else None,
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
    with result:
        _result(files)
        if clash := first_clash(files):
            _ask_about(clash, change)
    if uploads:
        title = "Check, correct or remove the " + ("file" if len(uploads) == 1 else f"{len(uploads):,} files")
        with st.expander(title, key=_OPEN, on_change="rerun"):
            _file_list(uploads, change, rename)
            _preview([upload for upload in uploads if upload.reading])
    return result


def _result(files: Files) -> None:
    """What the files hold together, or why one could not be read."""
    readings = [upload.reading for upload in files.uploads if upload.reading]
    if problems := [reading.problem for reading in readings if reading.problem]:
        others = f" {counted(len(problems) - 1, 'more file')} could not be read." * (len(problems) > 1)
        message = f"{without_flags(problems[0])}{others} Your other data is still loaded."
        st.error(plain(message), icon=":material/error:")
    elif (quotes := files.joined) is None:
        st.info(_WHAT_WORKS, icon=":material/upload_file:")
    else:
        names, days = list(quotes.values.columns), quotes.values.index
        returns = len(quotes.return_columns)
        holds = "prices" if not returns else "returns" if returns == len(names) else "prices and returns"
        sentence = f"Read the {holds} of {listed(names, 5)}, from {iso(days[0])} to {iso(days[-1])}."
        # The likeliest wrong guess is the column, so it is named here.
        if columns := dict.fromkeys(
            filter(None, (each.log.settled.get("value_column") for each in readings))
        ):
            sentence += f" The values are from {listed([f'“{column}”' for column in columns], 3)}."
        if sum(len(upload.assets) for upload in files.uploads) > len(names):
            sentence += " Series of one name are joined, and the newer values win."
        st.success(plain(sentence), icon=":material/check_circle:")


def _ask_about(clash: Clash, change: Change) -> None:
    def answer(settle: Callable[[], list[Upload]], what: str) -> None:
        with changes.refusable():
            change(settle(), what)

    names = listed(list(clash.earlier), 4)
    earlier = listed(dict.fromkeys(each.name for holders in clash.earlier.values() for each in holders), 2)
    question = (
        f"{clash.later.name} disagrees with {earlier} on {names}, by more than rounding or a few dividends "
        "would explain. Should it replace the earlier series? Until you choose, both are kept."
    )
    with st.container(border=True, gap="xsmall"):
        st.markdown(f":material/help: {plain(question)}")
        with st.container(horizontal=True):
            st.button("Replace", type="primary", on_click=answer, args=(clash.replaced, f"replacing {names}"))
            st.button("Keep both", on_click=answer, args=(clash.both_kept, f"keeping both of {names}"))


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
    # After a correction the controls stay open, since another may follow.
    set_widget(_OPEN, bool(failed or corrections))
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
    else:
        st.caption("To rename one, type over its name.")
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


def _preview(uploads: Sequence[Upload]) -> None:
    """How one of the files was read, with a control for each guess."""
    if not uploads:
        return
    controls, tables = st.columns([1.1, 1], gap="medium")
    with controls:
        shown = uploads[0] if len(uploads) == 1 else _choose("File", uploads, _SHOWN)
        assert shown.reading is not None
        correction_controls(shown.id, shown.options, shown.reading.log, [upload.id for upload in uploads])
    with tables:
        preview(shown.reading)


def _choose(label: str, uploads: Sequence[Upload], key: str) -> Upload:
    # Numbered, because two files may have one name.
    names = {upload.id: f"{number}. {upload.name}" for number, upload in enumerate(uploads, start=1)}
    chosen = st.selectbox(label, list(names), format_func=names.__getitem__, key=key)
    return next((upload for upload in uploads if upload.id == chosen), uploads[0])
