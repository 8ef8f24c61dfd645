/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An input of the VBI fuzzers is a Header, and then data in its form. */
#pragma once

#include <glib.h>
#include <linux/videodev2.h>

typedef enum {
  FORM_RAW,
  FORM_SLICED,
  FORM_T42,
  FORM_DATA_UNITS,
  FORM_TRIPLETS,
  N_FORMS,
} Form;

typedef struct {
  struct v4l2_vbi_format format;
  guint32 lines;
  guint8 form;

  /* For the slicer. */
  guint8 slicer_flags;
  guint8 cpu_level;
  guint8 reset_after; /* frames; 0 is never */
  guint32 services;

  /* For the elements, and for detection. */
  guint8 described; /* if odd, vbiparse is told what the file is */
  guint8 packets_per_frame;
  guint8 output;
  guint16 chunk_size;
} Header;

int LLVMFuzzerTestOneInput (const guint8 *data, gsize size);

/* Moves @data past the header. FALSE if it is too short to have one. */
static inline gboolean
take_header (Header *header, const guint8 **data, gsize *size)
{
  if (*size < sizeof *header)
    return FALSE;
  memcpy (header, *data, sizeof *header);
  *data += sizeof *header;
  *size -= sizeof *header;
  return TRUE;
}
