/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The command line. */
#pragma once

#include <gst/gst.h>

typedef struct {
  char *name; /* the path of the files, without a suffix */
  char *device, *input, *norm, *field_order, *sound;
  char *controls; /* as stdsrc's extra-controls */
  gint aspect_n, aspect_d; /* of the picture; 0 for the signal's */
  GstClockTime length, max_signal_loss; /* 0 for no limit */
  gboolean silent, uncompressed, no_raw_vbi, no_wait, preview;

  gboolean list, version, preview_window; /* instead of a recording */
  char *command; /* the whole line, for the log */
} RecordOptions;

/* Also initialises GStreamer. @self must start zeroed. */
gboolean record_options_parse (
    RecordOptions *self, int argc, char **argv, GError **error);

void record_options_clear (RecordOptions *self);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (RecordOptions, record_options_clear)
