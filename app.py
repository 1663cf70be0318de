from tailviz.ui.frame import page

with page("Home", data=""):
    pass
