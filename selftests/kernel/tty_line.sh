#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# kfecctl tty and kfec_tty.ko, from end to end of a noisy line.
exec python3 -BS "$(dirname "$0")/../lib/tty_line_cases.py"
