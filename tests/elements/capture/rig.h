/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A pipeline on a simulated card in virtual time, with a record of all that its
 * sources send. They are called "src" and "vbi" in the launch line. */
#pragma once

#include <gst/check/gstcheck.h>
#include <gst/video/video.h>

#include "sim.h"
#include "support.h"

#define PAL_PERIOD (40 * GST_MSECOND)
#define PAL_CAPS                                     \
  "video/x-raw,width=720,height=576,framerate=25/1," \
  "pixel-aspect-ratio=59/"                           \
  "54,interlace-mode=interleaved,field-order=top-field-first"
/* Its field order depends on the driver. */
#define NTSC_CAPS                                          \
  "video/x-raw,width=720,height=480,framerate=30000/1001," \
  "pixel-aspect-ratio=10/11,interlace-mode=interleaved"

/* One buffer. */
typedef struct {
  guint64 offset;
  GstClockTime pts, duration;
  GstClockTime sent_at; /* in running time */
  guint flags;
  gsize size;
  GstCaps *caps;
  gboolean dmabuf, video_meta;
  gboolean marked; /* it shows which frame of the wire it is: */
  SimMark mark;
  char timecode[16];
  GstBuffer *buffer; /* with Track.keeps, a deep copy */
} Shot;

typedef struct {
  GstElement *element;
  GArray *shots; /* of Shot */
  GstClockTime gap_time; /* the sum of the GAP events */
  guint n_caps;
  gboolean eos;

  /* To be set before playing. */
  gboolean keeps;
  gboolean unmapped; /* do not look at the pixels */

  GstCaps *caps;
  GstClockTime covered; /* the PTS of the last buffer or gap */
} Track;

typedef struct {
  SimCard *card;
  TestPipeline *pipeline;
  Track src, vbi;
} Rig;

#define SHOT(track, i) (&g_array_index ((track).shots, Shot, i))
#define LAST_SHOT(track) SHOT (track, (track).shots->len - 1)

/* Plugs in @card, unless that is NULL, and parses the pipeline. */
Rig *rig_new (const char *card, const char *format, ...) G_GNUC_PRINTF (2, 3);

/* Goes to NULL, and checks that nothing of any card is left open or mapped. */
void rig_free (Rig *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Rig, rig_free)

/* Goes to PLAYING if it is not there, and lets time pass. */
void rig_play (Rig *self, gdouble seconds);

/* Goes to READY, after which the tracks may be read. Fails on an error, and
 * unless every frame is accounted for, in "stats" and on the bus. */
void rig_stop (Rig *self);

/* The same, for a run that may have ended with an error. */
void rig_stop_anyhow (Rig *self);

/* rig_play(), then rig_stop(). Fails unless every source has sent a buffer. */
void rig_run (Rig *self, gdouble seconds);

/* Plays, and expects an error with each of the words. The list ends with NULL.
 */
#define rig_expect_error(rig, ...)                                       \
  (gst_element_set_state ((rig)->pipeline->pipeline, GST_STATE_PLAYING), \
      test_pipeline_expect_error ((rig)->pipeline, __VA_ARGS__))

guint rig_count (Rig *self, GstMessageType types, const char *text);

/* The structure of element message number @n called @name from @track. */
const GstStructure *rig_message (
    Rig *self, const Track *track, const char *name, guint n);

/* Checks the "present" of every v4l2std-signal of @track, such as "01". */
void rig_assert_signals (Rig *self, const Track *track, const char *expected);

guint64 structure_uint64 (const GstStructure *structure, const char *field);
guint64 track_stat (const Track *self, const char *field);

/* How many buffers have all of @flags. */
guint track_count_flagged (const Track *self, guint flags);

/* Each picture is that of the frame its offset says. */
void track_assert_numbers (const Track *self);

/* Fails unless @caps are a subset of the caps in @expected. */
void assert_caps (GstCaps *caps, const char *expected);

/* Whether @shot, kept, is the simulation's whole pattern in @fourcc. */
gboolean shot_is_pattern (const Shot *shot, guint32 fourcc);

/* Answers the allocation queries that reach the element @name: with video meta
 * if @video_meta, and with @pool, which is referenced, if that is not NULL. */
void rig_answer_allocation (
    Rig *self, const char *name, gboolean video_meta, GstBufferPool *pool);

/* Makes the element @name keep its latest @count buffers. The queue is the
 * caller's, to be freed with rig_release(). */
GQueue *rig_hold (Rig *self, const char *name, guint count);
void rig_release (GQueue *held);

/* Makes the element @name take @delay over each buffer from @first to @last. */
void rig_dawdle (Rig *self, const char *name, guint64 first, guint64 last,
    GstClockTime delay);

/* A test case that starts with no cards. */
TCase *rig_case (Suite *suite, const char *name);

void add_buffer_tests (Suite *suite);
void add_error_tests (Suite *suite);
void add_fault_tests (Suite *suite);
void add_field_tests (Suite *suite);
void add_fill_tests (Suite *suite);
void add_format_tests (Suite *suite);
void add_grabber_tests (Suite *suite);
void add_program_tests (Suite *suite);
void add_signal_tests (Suite *suite);
void add_soak_tests (Suite *suite);
void add_standard_tests (Suite *suite);
void add_stock_tests (Suite *suite);
void add_time_tests (Suite *suite);
void add_timecode_tests (Suite *suite);
void add_vbi_tests (Suite *suite);
void add_waiting_tests (Suite *suite);
