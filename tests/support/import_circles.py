"""A contract for `lint-imports`: no file may import itself through other files, unless it is `allowed`.

The built-in contract `acyclic_siblings` also refuses circles between folders, which models/ has.
"""

from importlinter import Contract, ContractCheck, fields, output


class NoCirclesOfFiles(Contract):
    allowed = fields.SetField(subfield=fields.StringField())

    def check(self, graph, verbose):
        circles = [
            (module, *chain)
            for module in sorted(graph.modules - self.allowed)
            for imported in graph.find_modules_directly_imported_by(module)
            if (chain := graph.find_shortest_chain(imported, module))
        ]
        return ContractCheck(kept=not circles, metadata={"circles": circles})

    def render_broken_contract(self, check):
        for circle in check.metadata["circles"]:
            output.print_error(" -> ".join(circle))
