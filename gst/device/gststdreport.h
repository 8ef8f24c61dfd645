/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a device offers, as text that both people and programs read: one line
 * an item, each in the syntax of gst_structure_from_string(). Nothing here
 * changes the device. */
#pragma once

#include "common/device/tuning.h"

/* Lines like: input, name="S-Video", index=1, signal=analog, selected=true */
char *gst_std_report_ports (const StdNode *node, StdRole role);

/* Lines like: standard, name="PAL", id=(guint64)0xff, frame-period=1/25,
 * lines=625. They are those of the port that @name names, else of the selected
 * one, else of the first that has any. */
char *gst_std_report_standards (
    const StdNode *node, StdRole role, const char *name);
