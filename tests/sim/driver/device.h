/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The driver's state, from the plugging in of a card until it is gone and the
 * last file on it is closed. */
#pragma once

#include "common/vbi/renderer.h"
#include "driver/queue.h"

#define SIM_MAX_CONTROLS 16
#define SIM_MAX_SUBSCRIPTIONS 32

struct SimDevice {
  guint refs;
  SimCard *card; /* NULL once it is gone */
  const char *paths[2]; /* interned, by SimStream */
  int minors[2];
  SimFile *files;

  SimInput inputs[SIM_MAX_INPUTS];
  guint n_inputs, input;
  v4l2_std_id norm;
  struct v4l2_dv_timings timings;
  struct v4l2_fract interval; /* for inputs that have neither */
  SimMode mode; /* what the present input is set to */
  guint frequency;
  guint audio_input, audio_mode;
  gboolean muted; /* in the hardware, whatever the control says */
  gint32 controls[SIM_MAX_CONTROLS];

  SimPicture picture;
  struct v4l2_rect crop;
  struct v4l2_vbi_format raw;
  struct v4l2_sliced_vbi_format sliced;
  gboolean is_sliced;
  StdVbiRenderer *renderer; /* made on first use */

  struct SimBoard *board; /* media/board.h; made on first use */

  SimQueue queues[2];
  guint32 shared_sequence;
  guint starting; /* streams that are in their start-time */
  gboolean raced; /* two were at once */
};

typedef struct {
  guint32 type, id;
  gboolean pending;
  struct v4l2_event event;
} SimSubscription;

/* An open file description. Descriptors and mappings keep it alive. */
struct SimFile {
  guint refs;
  SimFile *next;
  SimDevice *device;
  SimStream node;
  SimStream stream; /* differs where the video node also does VBI */
  struct SimBoardFile *board; /* NULL on the video and the VBI node */
  enum v4l2_priority priority;
  SimSubscription subscriptions[SIM_MAX_SUBSCRIPTIONS];
  guint32 n_events, n_pending;
};

extern SimCounters sim_totals;
extern SimTimeMode sim_mode_at_first_open;

void sim_device_plug (SimCard *card);
void sim_device_unplug (SimDevice *device);
void sim_device_act (SimDevice *device, SimAction action, gint64 number);

/* Follows the setting of the trait at @offset, if it is a driver's state. */
void sim_device_trait_set (SimDevice *device, gsize offset);
void sim_device_signal_changed (SimDevice *device);
SimState sim_device_state (SimDevice *device);

/* Derives the mode from the input, standard and timings. If the size changes,
 * the formats go back to their defaults. */
void sim_device_update_mode (SimDevice *device);

/* Whether @input has a signal, and whether that is one that the card is set to
 * receive. */
gboolean sim_device_has_signal (const SimDevice *device, guint input);
gboolean sim_device_is_locked (const SimDevice *device);

/* Whether "on-loss=refuse" applies now. */
gboolean sim_device_refuses (const SimDevice *device);

/* Whether each field is being made into a frame. */
gboolean sim_device_deinterlaces (const SimDevice *device);

/* The time between frames, as the driver states it. */
struct v4l2_fract sim_device_period (const SimDevice *device);

/* The older field of a frame; V4L2_FIELD_NONE if both show one moment. */
enum v4l2_field sim_device_first_field (const SimDevice *device);

SimFile *sim_file_new (SimDevice *device, SimStream node);
SimFile *sim_file_ref (SimFile *file);
void sim_file_unref (SimFile *file);
const SimTraits *sim_file_traits (const SimFile *file);

/* The node's V4L2_CAP_* flags. */
guint32 sim_node_caps (const SimDevice *device, SimStream node);

/* The queue for buffers of @type, or NULL if the node has no such type. */
SimQueue *sim_file_queue (SimFile *file, guint32 type);

/* The type that the stream's format has now. */
enum v4l2_buf_type sim_device_type (const SimDevice *device, SimStream stream);

/* syscalls.c: a new descriptor for @memory, or a negative errno. */
int sim_export (SimMemory *memory, int flags);
