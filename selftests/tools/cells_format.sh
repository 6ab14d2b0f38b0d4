#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# kfecctl against a writer of cells that follows the manual alone.
exec python3 -BS selftests/lib/cells_cases.py
