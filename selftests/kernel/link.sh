#!/bin/bash
# SPDX-License-Identifier: GPL-2.0 OR MIT
# kfec_link.ko and kfecctl link.
exec python3 -BS selftests/lib/link_cases.py
