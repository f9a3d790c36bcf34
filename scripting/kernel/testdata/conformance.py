"""Jupyter's own tests of a kernel. Only clear_output, which no code can ask for, is left out."""
import unittest

import jupyter_kernel_test


class Conformance(jupyter_kernel_test.KernelTests):
    kernel_name = "rdrls"
    language_name = "go"
    file_extension = ".go"

    code_hello_world = 'fmt.Println("hello, world")'
    code_stderr = 'fmt.Fprintln(os.Stderr, "oops")'
    code_generate_error = 'panic("oops")'
    code_page_something = "rdrls.RobustRLS?"
    code_inspect_sample = "rdrls.RobustRLS"
    completion_samples = [{"text": "paper.Sta", "matches": {"Stable"}}, {"text": "paper.Nope", "matches": set()}]
    complete_code_samples = ["1", "func f() {\n}", "%%\nf()", "rdrls?"]
    incomplete_code_samples = ["func f() {", "x := 1 +", "`open"]
    code_execute_result = [
        {"code": "6 * 7", "result": "42"},
        {"code": '%%\n"a" + "b"', "result": '"ab"'},
        {"code": "x := paper.Stable(); x.Trials = 2; x.Run(ctx, rdrls.RLS{})", "mime": "text/html"},
    ]
    code_display_data = [{"code": "plots.Show(plots.Network(paper.Network()))", "mime": "image/png"}]
    code_history_pattern = "6 ? 7*"
    supported_history_operations = ("tail", "range", "search")


if __name__ == "__main__":
    unittest.main()
