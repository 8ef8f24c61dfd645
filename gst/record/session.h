/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the recordings of one run of the command share. There are several only
 * if the signal changes its standard. */
#pragma once

#include "record/options.h"
#include "record/soundtrack.h"

/* Where the recording comes from. */
typedef struct {
  char *card, *input;
  char *controls, *vbi, *sound; /* NULL for none */
} RecordSource;

typedef struct {
  const RecordOptions *options;
  const RecordSource *source;
  gsize max_queued; /* bytes that may wait for the disk */
  RecordSoundtrack *soundtrack; /* NULL until sound has come */
} RecordSession;
