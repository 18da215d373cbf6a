"""An import-linter contract: a package uses another through that package's `__init__`."""

from importlinter import Contract, ContractCheck, output

PACKAGES = ("jc5a.envs.", "jc5a.algorithms.", "jc5a.bench.")


class PublicInterface(Contract):
    def check(self, graph, verbose):
        ours = [module for module in graph.modules if f"{module}.".startswith(PACKAGES)]
        breaches = sorted(
            (importer, imported)
            for imported in ours
            if not graph.find_children(imported)
            for importer in graph.find_modules_that_directly_import(imported)
            if importer in ours and not f"{importer}.".startswith(imported.rpartition(".")[0] + ".")
        )
        return ContractCheck(kept=not breaches, metadata={"breaches": breaches})

    def render_broken_contract(self, check):
        for importer, imported in check.metadata["breaches"]:
            output.print_error(f"{importer} -> {imported}")
