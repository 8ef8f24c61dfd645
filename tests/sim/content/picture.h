/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Pixel formats, and the pictures that cards capture in them. */
#pragma once

#include "sim.h"

#define SIM_MAX_PLANES 3

typedef struct {
  guint32 fourcc;
  const char *description;
  /* For each plane, the bytes of two pixels. There are none if compressed. */
  const char *planes[SIM_MAX_PLANES];
  guint chroma_rows; /* picture rows to one row of a later plane */
  gboolean separate; /* each plane has its own memory */
} SimFormat;

/* A picture's place in a buffer. */
typedef struct {
  const SimFormat *format;
  guint width, height;
  enum v4l2_field field;
  guint n_memories;
  guint sizes[SIM_MAX_PLANES]; /* by memory, with padding and data offset */
  guint used[SIM_MAX_PLANES]; /* by memory, without either */
  guint strides[SIM_MAX_PLANES]; /* by plane */
  guint offsets[SIM_MAX_PLANES]; /* by plane, from the start of the data */
} SimPicture;

/* Entry @n of a list such as "YUYV+NV12"; NULL if missing or unknown. */
const SimFormat *sim_formats_nth (const char *list, guint n);
gboolean sim_formats_check (const char *list);

guint sim_format_n_planes (const SimFormat *format);

/* Lays out the planes, given the first one's stride. */
void sim_picture_lay_out (SimPicture *picture, guint stride);

/* Each of these takes the start of the data in each memory. The mark's field
 * is that of a buffer with one field, and is otherwise ignored. The ramp is
 * moved by @shift, and by one more in the field that follows @first. */
void sim_picture_paint (const SimPicture *picture, guint8 *const data[],
    SimMark mark, guint shift, enum v4l2_field first);
void sim_picture_mark (
    const SimPicture *picture, guint8 *const data[], SimMark mark);

/* compressed.c: writes a frame, adds its type to @flags, returns its size. */
guint sim_compressed_write (
    const SimPicture *picture, guint8 *data, SimMark mark, guint32 *flags);
