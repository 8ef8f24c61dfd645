/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs a private alsasrc and queues its buffers. A thread of its own starts the
 * device again after a stall, an error or a replug, so no caller ever waits for
 * ALSA while streaming. */
#pragma once

#include <gst/gst.h>

/* How much sound is kept for a consumer that is held up. */
#define GST_STD_ALSA_INPUT_QUEUE_TIME (15 * GST_SECOND)

typedef struct GstStdAlsaInput GstStdAlsaInput;

/* Opens the ALSA @device or, if that is NULL, the one on the card of
 * @video_device, which may be NULL too. @element is only named in the log. */
GstStdAlsaInput *gst_std_alsa_input_open (GstElement *element,
    const char *device, const char *video_device, GError **error);
void gst_std_alsa_input_close (GstStdAlsaInput *self);

/* What the device offered when it was opened. Owned by the input. */
GstCaps *gst_std_alsa_input_get_caps (const GstStdAlsaInput *self);

/* Captures in the fixed @caps until it is stopped. Stopping waits for a read of
 * a stalled device to time out in the kernel. */
void gst_std_alsa_input_start (GstStdAlsaInput *self, GstCaps *caps);
void gst_std_alsa_input_stop (GstStdAlsaInput *self);

/* The rest may be called from any thread. */

/* The next buffer, or NULL after @timeout. Its PTS is the monotonic time of its
 * first sample, and it is DISCONT if it does not follow the last. */
GstBuffer *gst_std_alsa_input_pull (
    GstStdAlsaInput *self, GstClockTime timeout);

/* The ALSA name that was opened last. */
char *gst_std_alsa_input_get_name (GstStdAlsaInput *self);

/* Why samples were last lost, as a clause; NULL if that is not known or has
 * been taken already. */
char *gst_std_alsa_input_take_cause (GstStdAlsaInput *self);

guint64 gst_std_alsa_input_get_restarts (GstStdAlsaInput *self);
