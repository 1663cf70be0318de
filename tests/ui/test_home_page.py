from tests.ui.test_data_page import checked, dataset, labelled
from tests.ui.test_workspace import add, visit

QUESTION = "Do they crash together?"


def home(app):
    return checked(app.switch_page("app.py"))


def box(app):
    return next(each for each in app.multiselect if each.label.startswith("Your assets"))


def test_home_shows_an_upload_and_its_button_answers_for_it():
    app = home(add(visit(), Cola="KO", Pepsi="PEP"))
    assert box(app).value == ["Cola", "Pepsi"]
    checked(labelled(app.button, QUESTION).click())
    assert (app.title[0].value, dataset(app).names) == (QUESTION, ("Cola", "Pepsi"))


def test_one_asset_stays_on_home_with_a_reason():
    app = home(visit())
    box(app).set_value(["KO"])
    checked(labelled(app.button, QUESTION).click())
    assert "takes two assets" in app.warning[0].value and app.title[0].value != QUESTION
