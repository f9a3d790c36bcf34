"""How the installed kernels start, take an interrupt and end, with the real jupyter_client."""
import subprocess
import sys
import unittest
from pathlib import Path

from jupyter_client.manager import start_new_kernel

TIMEOUT = 300


class Lifecycle(unittest.TestCase):
    def test_jupyter_run_starts_a_kernel_that_ends_with_it(self):
        Path("cell.go").write_text('import "fmt"\n%%\nfmt.Println(6 * 7)\n')
        # The kernel shares the pipe, so the call returns only once the kernel has gone too.
        script = "from jupyter_client import runapp; runapp.OUTPUT_TIMEOUT = %d; runapp.main()" % TIMEOUT
        for kernel in "rdrls", "gonb-rdrls":
            with self.subTest(kernel):
                printed = subprocess.check_output([sys.executable, "-c", script, "--kernel", kernel, "cell.go"], timeout=TIMEOUT)
                self.assertIn(b"42\n", printed)

    def test_gonb_takes_an_interrupt_before_its_program_starts(self):
        manager, client = start_new_kernel(kernel_name="gonb-rdrls", startup_timeout=TIMEOUT)
        self.addCleanup(manager.shutdown_kernel, now=True)
        self.addCleanup(client.stop_channels)

        def interrupt_on_output(message):
            if message["msg_type"] == "stream" and "waiting" in message["content"]["text"]:
                manager.interrupt_kernel()

        # The shell outlives the signal: if it died at once, GoNB could go on before noting the interrupt.
        cell = '!trap "" INT; echo waiting; sleep 3\nimport "os"\n%%\nos.WriteFile("ran", nil, 0o600)'
        client.execute_interactive(cell, output_hook=interrupt_on_output, timeout=TIMEOUT)
        self.assertFalse(Path("ran").exists())
        reply = client.execute_interactive('import "fmt"\n%%\nfmt.Println()', timeout=TIMEOUT)
        self.assertEqual(reply["content"]["status"], "ok")


unittest.main()
