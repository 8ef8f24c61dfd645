/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The ioctls. Each file of handlers exports a table that ends with zeroes. */
#pragma once

#include "driver/device.h"

/* Calls other than ioctls that a script can fail. */
typedef enum {
  SIM_CALL_OPEN = 1,
  SIM_CALL_READ,
  SIM_CALL_WRITE,
  SIM_CALL_MMAP,
} SimCall;

typedef struct {
  guint32 request;
  const char *name;
  int (*handle) (SimFile *file, void *arg);
  gboolean changes; /* the card, for other files too */
} SimIoctl;

#define SIM_READS(name, handler)         \
  {                                      \
    VIDIOC_##name, #name, handler, FALSE \
  }
#define SIM_CHANGES(name, handler)      \
  {                                     \
    VIDIOC_##name, #name, handler, TRUE \
  }

extern const SimIoctl sim_buffer_ioctls[], sim_control_ioctls[],
    sim_event_ioctls[], sim_input_ioctls[], sim_standard_ioctls[],
    sim_format_ioctls[], sim_geometry_ioctls[], sim_vbi_ioctls[];

int sim_ioctl (SimFile *file, guint32 request, void *arg);

/* "QBUF:EIO", with an optional ":N" or ":always". */
gboolean sim_failure_parse (const char *text, SimFailure *failure);
gboolean sim_failure_check (const char *text);

/* Fills a name field of @size bytes. */
void sim_put_name (
    const SimFile *file, void *field, gsize size, const char *name);

/* The entry of a list of @length that @index asks for, or -EINVAL. */
int sim_list_index (const SimFile *file, guint index, guint length);

/* Whether a change of input, standard or timings is refused now. */
gboolean sim_device_is_busy (const SimDevice *device, gboolean differs);

static inline guint
sim_round_up (guint value, guint unit)
{
  return unit > 1 ? (value + unit - 1) / unit * unit : value;
}

/* controls.c */
void sim_controls_reset (SimDevice *device);
gint32 *sim_control_value (SimDevice *device, guint32 id);
struct v4l2_event sim_control_event (SimDevice *device, guint32 id);

/* events.c */
void sim_events_post (
    SimDevice *device, const struct v4l2_event *event, const SimFile *except);
void sim_events_source_change (SimDevice *device);

/* formats.c */
void sim_video_format_reset (SimDevice *device);

/* Fits the format to a new crop. */
void sim_video_format_refit (SimDevice *device);

/* Fills in @format, whose type is set. */
void sim_format_get (const SimDevice *device, struct v4l2_format *format);

/* The sizes that a buffer's planes need. Returns their number. */
guint sim_format_sizes (const SimDevice *device, guint32 type, guint sizes[]);

/* geometry.c */
struct v4l2_cropcap sim_crop_capability (const SimDevice *device);

/* Fits a frame size to what the card can do. */
void sim_size_adjust (
    const SimDevice *device, guint32 fourcc, guint *width, guint *height);

/* vbi.c */
void sim_vbi_format_reset (SimDevice *device);
guint sim_vbi_frame_size (const SimDevice *device, guint32 type);
guint sim_vbi_format_size (const struct v4l2_format *format);
void sim_vbi_format_get (const SimDevice *device, struct v4l2_format *format);
void sim_vbi_format_negotiate (
    SimDevice *device, struct v4l2_format *format, gboolean apply);
