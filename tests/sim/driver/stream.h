/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the hardware does to a running queue as the wire's fields go by. */
#pragma once

#include "driver/device.h"

/* The slot that starts, or ends, with this field. FALSE if there is none. */
gboolean sim_slot_find (const SimQueue *queue, guint64 frame, gboolean second,
    gboolean at_end, SimSlot *slot);

enum v4l2_field sim_slot_field (const SimDevice *device, const SimSlot *slot);

/* Whether the slot goes by unused, before the start or through a fault. */
gboolean sim_slot_is_missed (SimQueue *queue, const SimSlot *slot);

/* Whether a fault keeps the slot's data from the driver. It changes nothing. */
gboolean sim_slot_is_lost (const SimQueue *queue, const SimSlot *slot);

/* Whether faults are aimed at this queue. */
gboolean sim_queue_is_target (const SimQueue *queue);

/* Numbers and stamps @buffer, and makes it ready to be dequeued. */
void sim_slot_complete (
    SimQueue *queue, const SimSlot *slot, SimBuffer *buffer);

/* capture.c */
void sim_capture_frame_starts (SimQueue *queue, guint64 frame);
void sim_capture_field_ends (SimQueue *queue, guint64 frame, gboolean second);

/* output.c */
void sim_output_field_starts (SimQueue *queue, guint64 frame, gboolean second);
void sim_output_field_ends (SimQueue *queue, guint64 frame, gboolean second);
void sim_loopback_push (SimQueue *queue, SimBuffer *buffer);
SimBuffer *sim_loopback_pop (SimQueue *queue);
