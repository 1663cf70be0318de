import pytest
from streamlit.testing.v1 import AppTest

from tailviz.data.files import limits
from tests.data.files.reading_tools import columns, dated, dates

AMBIGUOUS = "Date,Open,Close\n01/02/2024,1.1,1.5\n01/03/2024,1.2,1.6\n"


def script():
    import streamlit as st

    from tailviz.ui.data.changes import show_refusal
    from tailviz.ui.data.upload import upload_panel
    from tailviz.work.files import Files

    def change(uploads, what):
        st.session_state.uploads = uploads
        if all(upload.quotes for upload in uploads):
            handed_on.append(Files.of(uploads).joined)

    handed_on = st.session_state.setdefault("handed_on", [])
    show_refusal()
    upload_panel(Files.of(st.session_state.get("uploads", ())), change, change)


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()


@pytest.fixture
def app():
    return AppTest.from_function(script, default_timeout=120).run()


def upload(app, **files):
    app.file_uploader[0].set_value(
        [(f"{name}.csv", text.encode(), "text/csv") for name, text in files.items()]
    )
    assert not app.run().exception


def correct(app, option, value):
    assert not app.selectbox(key=f"upload:{option}").set_value(value).run().exception


def test_a_good_file_is_previewed_and_handed_on_once(app):
    upload(app, KO=dated("Date,Open,Close", "1.1,1.5", "1.2,1.6"))
    app.run()
    assert [columns(quotes) for quotes in app.session_state.handed_on] == [{"KO": [1.5, 1.6]}]
    assert app.selectbox(key="upload:value_column").value == "Close"
    assert app.dataframe[0].value.loc["KO", "Last value"] == 1.6
    assert app.dataframe[1].value.loc[1].tolist() == ["Date", "Open", "Close"]


def test_a_guess_can_be_corrected_and_the_correction_undone(app):
    upload(app, KO=dated("Date,Open,Close", "1.1,1.5", "1.2,1.6"))
    correct(app, "value_column", "Open")
    press(app, "Undo my corrections")
    assert [columns(quotes)["KO"][0] for quotes in app.session_state.handed_on] == [1.5, 1.1, 1.5]


def test_an_ambiguous_file_waits_for_its_control(app):
    upload(app, KO=AMBIGUOUS)
    assert "Date order" in app.error[0].value
    assert app.session_state.handed_on == []
    correct(app, "date_order", "mdy")
    assert not app.error
    assert dates(app.session_state.handed_on[0]) == ["2024-01-02", "2024-01-03"]


def test_each_file_has_its_own_corrections_until_they_are_shared(app):
    upload(app, good=dated("Date,Close", "2.5"), KO=AMBIGUOUS, PG=AMBIGUOUS)
    correct(app, "date_order", "dmy")
    assert "PG.csv" in app.error[0].value
    correct(app, "date_order", "mdy")
    assert app.session_state.handed_on[-1].values["KO"].first_valid_index().month == 2
    press(app, "Use them for every file")
    assert app.session_state.handed_on[-1].values["KO"].first_valid_index().month == 1


def test_files_that_unpack_to_too_much_together_are_refused(app, monkeypatch):
    text = dated("Date,Close", "1.5", "1.6")
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2 * len(text) - 1)
    upload(app, KO=text, PG=text)
    assert "Together the files unpack" in app.error[0].value
    assert app.session_state.handed_on == []


def test_a_wrong_separator_can_be_set_back(app):
    upload(app, KO=dated("Date,Close", "1.5"))
    correct(app, "separator", "semicolon")
    assert app.error
    correct(app, "separator", "comma")
    assert not app.error


def test_names_stay_text_and_another_visitor_sees_nothing(app):
    upload(app, **{"![x](y)": "no table"})
    assert app.error[0].value.startswith(r"!\[x\](y)")
    other = AppTest.from_function(script, default_timeout=120).run()
    assert not other.error and not other.dataframe


def test_a_good_read_shows_its_result_and_folds_the_controls_and_a_bad_one_opens_them(app):
    upload(app, KO=dated("Date,Open,Close", "1.1,1.5", "1.2,1.6"))
    assert all(fact in app.success[0].value for fact in ("prices of KO", "2024-01-16", "“Close”"))
    assert not app.session_state["upload:open"]
    upload(app, PG=AMBIGUOUS)
    assert app.session_state["upload:open"] and not app.success


OLD = dated("Date,KO,PG", *(f"{50 + day % 3},{90 + day}" for day in range(12)))
OTHER_KO = [70.0 + day * day % 7 for day in range(14)]


def labels(app):
    return [button.label for button in app.button]


def joined(app):
    return columns(app.session_state.handed_on[-1])


@pytest.mark.parametrize(
    ("answer", "assets", "holder"),
    [("Replace", ["PG", "KO"], "KO"), ("Keep both", ["KO", "PG", "KO (2)"], "KO (2)")],
)
def test_different_series_of_one_name_are_asked_about_once(app, answer, assets, holder):
    upload(app, old=OLD)
    upload(app, new=dated("Date,KO", *OTHER_KO))
    assert list(joined(app)) == ["KO", "PG", "KO (2)"]
    press(app, answer)
    assert (list(joined(app)), joined(app)[holder]) == (assets, OTHER_KO)
    # The answer outlasts a new reading of either file.
    correct(app, "date_order", "ymd")
    press(app, "Use them for every file")
    assert (list(joined(app)), joined(app)[holder]) == (assets, OTHER_KO)
    assert "Replace" not in labels(app)


def test_a_file_that_is_wholly_replaced_leaves_the_list(app):
    upload(app, old=dated("Date,KO", *range(50, 62)), new=dated("Date,KO", *OTHER_KO))
    press(app, "Replace")
    assert [each.name for each in app.session_state.uploads] == ["new.csv"]


def test_keeping_both_keeps_a_series_together_with_its_update(app):
    update = dated("Date,KO", *(round(0.992 * price, 4) for price in [*OTHER_KO, 75]))
    upload(app, old=OLD, new=dated("Date,KO", *OTHER_KO), newest=update)
    press(app, "Keep both")
    assert {name: len(prices) for name, prices in joined(app).items()} == {"KO": 12, "PG": 12, "KO (2)": 15}
    assert "Replace" not in labels(app)
