#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# kfec_link.ko and kfecctl link.
exec python3 -BS "$(dirname "$0")/../lib/link_cases.py"
