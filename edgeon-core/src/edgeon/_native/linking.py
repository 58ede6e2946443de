"""Compile a function only so far that other kernels can link it in."""

# numba's compiler has no annotations.
# mypy: allow-untyped-calls, disable-error-code="attr-defined"

from typing import Any

from numba.core import codegen, compiler


class LinkOnlyCompiler(compiler.Compiler):
    """Each caller gets a copy of the function, and optimises it and makes its machine code."""

    def __init__(self, typing: Any, target: Any, _library: Any, *rest: Any) -> None:
        library = _LinkOnlyLibrary(target.codegen(), "inner kernel")
        library.enable_object_caching()
        super().__init__(typing, target, library, *rest)


class _LinkOnlyLibrary(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        if self._is_recursive():
            super()._optimize_final_module()

    def _finalize_final_module(self) -> None:
        if not self._is_recursive():
            self._finalized = True
            self._shared_module = self._get_module_for_linking().clone()
            for function in self._final_module.functions:
                if not function.is_declaration:
                    function.linkage = "available_externally"  # LLVM emits no code for it.
        super()._finalize_final_module()

    def _is_recursive(self) -> bool:
        """Such a call goes through the function's address, so it needs code of its own."""
        variables = self._final_module.global_variables
        return any(own.name.startswith(codegen.RuntimeLinker.PREFIX) for own in variables)
