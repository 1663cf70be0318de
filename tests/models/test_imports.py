from graphlib import TopologicalSorter

import grimp


def test_no_modules_of_the_models_import_each_other_in_a_circle():
    """Imports inside functions, and those made only for type checking, count too."""
    graph = grimp.build_graph("tailviz", cache_dir=None)
    modules = graph.find_descendants("tailviz.models")
    imports = {module: graph.find_modules_directly_imported_by(module) & modules for module in modules}
    # A circle raises CycleError, which names its modules.
    order = list(TopologicalSorter(imports).static_order())
    assert order.index("tailviz.models.registry") < order.index("tailviz.models.base")
