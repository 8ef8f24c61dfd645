/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A card's connectors: inputs for the capture roles, outputs for the others. */
#pragma once

#include "common/device/node.h"

typedef enum {
  STD_SIGNAL_FREE, /* follows no standard, like a webcam */
  STD_SIGNAL_ANALOG, /* follows a v4l2_std_id */
  STD_SIGNAL_DV, /* follows DV timings */
} StdSignalKind;

typedef struct {
  guint index;
  char name[STD_NAME_SIZE];
  StdSignalKind kind;
  v4l2_std_id standards; /* those that it can carry; 0 if it does not say */
  v4l2_std_id stated; /* see std_tuning_state(); otherwise 0 */
  gint tuner; /* -1 if it has none */
  gboolean has_signal; /* inputs only, and only while selected */
} StdPort;

/* An array of StdPort; empty for a driver that enumerates none. */
GArray *std_port_list (const StdNode *node, StdRole role);

/* Reads the selected port, number @index, anew, and with it whether there is a
 * signal, in the way that the driver shows that. Returns 0 or an errno value.
 */
int std_port_read (
    const StdNode *node, StdRole role, guint index, StdPort *port);

/* The selected port. A driver without ports has a nameless one, number 0. */
gboolean std_port_get (
    const StdNode *node, StdRole role, StdPort *port, GError **error);

/* Selects port @index, and checks that the driver did. */
gboolean std_port_set (
    const StdNode *node, StdRole role, guint index, GError **error);

/* The port that @wanted means: an index, a name, or the start of one, in any
 * letter case and ignoring punctuation. NULL if there is none. */
const StdPort *std_port_match (const GArray *ports, const char *wanted);

/* Looks @wanted up in @ports, which are of @node and each called a @noun. An
 * error lists those that there are. */
gboolean std_port_find_in (const GArray *ports, const StdNode *node,
    const char *noun, const char *wanted, StdPort *port, GError **error);

/* The same, among the connectors of the device. */
gboolean std_port_find (const StdNode *node, StdRole role, const char *wanted,
    StdPort *port, GError **error);

/* Tunes an input's tuner to the step nearest to @hertz. */
gboolean std_port_tune (
    const StdNode *node, const StdPort *port, guint64 hertz, GError **error);

/* The tuner's frequency in Hz, or 0 if there is none. */
guint64 std_port_frequency (const StdNode *node, const StdPort *port);
