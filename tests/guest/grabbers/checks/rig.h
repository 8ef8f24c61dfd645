/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the tests on the emulated grabbers share. Frames are numbered as the
 * tape numbers them. */
#pragma once

#include <gst/check/gstcheck.h>

#include "frames.h"
#include "support.h"

/* What becomes of a frame that loses data on the bus. */
typedef enum {
  SHORT_FLAGGED,
  SHORT_LOST,
  SHORT_UNNOTICED, /* the driver calls it whole */
} ShortFrame;

/* What is known of a card from its driver's source. */
typedef struct {
  const char *chip;
  gboolean is_uvc; /* it has no standards */
  gboolean detects_standard;
  gboolean detects_signal;
  gboolean needs_colour; /* to detect a signal */
  gboolean crashes_when_unplugged; /* the kernel does, if a node is open */
  gboolean has_vbi;
  gboolean starts_muted;
  gboolean completes_late; /* a buffer comes when the next frame begins */
  ShortFrame short_frame;
  const char *media_type; /* of its full size */
  /* The most that the driver takes to start, and to set a standard and format.
   */
  gint start_frames, change_frames;
} Card;

/* The card that this run tests. */
extern const Card *card;

typedef struct {
  const char *name; /* in a script, and as a norm */
  guint height;
  const char *rate;
  GstClockTime duration;
} Standard;

enum {
  PAL,
  NTSC,
  N_STANDARDS
};
extern const Standard standards[N_STANDARDS];

#define SINK_OPTIONS "sync=false async=false enable-last-sample=false"
#define SINK "fakesink name=sink " SINK_OPTIONS

typedef struct {
  Grabber *grabber;
  const Standard *standard;
  TestPipeline *pipeline;
  Frames *frames; /* at the element "sink" */
} Rig;

/* Plugs the card in, with a tape of @standard and then @script, if any. */
Rig *rig_new (guint standard, const char *script);
void rig_free (Rig *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Rig, rig_free)

/* "stdsrc name=src", with what a user has to say on this card about the tape.
 */
const char *rig_source (const Rig *self);

/* Starts a pipeline in place of the last one. */
void rig_launch (Rig *self, const char *format, ...) G_GNUC_PRINTF (2, 3);

/* Starts rig_source() with @properties, and waits until it is steady. */
void rig_capture (Rig *self, const char *properties);

/* Continues the script, and returns the frame at which that begins. */
gint rig_run (Rig *self, const char *script);

void rig_wait_for_buffers (Rig *self, guint count);

/* Waits for a whole frame from @number on. Returns the one that came. */
gint rig_wait_for_frame (Rig *self, gint number);

/* Sends EOS and waits for it. */
void rig_finish (Rig *self);

/* Unless @condition holds, prints the buffers and messages, stops and fails. */
#define rig_expect(self, condition, ...)            \
  G_STMT_START                                      \
  {                                                 \
    if (!(condition))                               \
      fail ("%s", rig_abandon (self, __VA_ARGS__)); \
  }                                                 \
  G_STMT_END
char *rig_abandon (Rig *self, const char *format, ...) G_GNUC_PRINTF (2, 3);

/* The caps of the last buffer have all the fields of these. */
void rig_expect_caps (Rig *self, const char *format, ...) G_GNUC_PRINTF (2, 3);

/* Every whole frame has the offset and the time that its place on the tape
 * gives it, and the field order that its caps and flags state. Every offset is
 * delivered, or is in exactly one v4l2std-drop. */
void rig_expect_accounted (Rig *self);

/* Which frames from @first on are not delivered
 * whole: @missing has a letter for each: 'x' if so, '.' if not, '?' if either.
 */
void rig_expect_missing (Rig *self, gint first, const char *missing);

/* The reason that was reported for a lost frame. */
const char *rig_reason (Rig *self, gint number);

/* The buffer whose offset is that of frame @number, or NULL. */
const Frame *rig_buffer_at (Rig *self, gint number);

void add_fault_tests (TCase *tests);
void add_picture_tests (TCase *tests);
void add_sound_tests (TCase *tests);
void add_standard_tests (TCase *tests);
void add_uvc_tests (TCase *tests);
void add_vbi_tests (TCase *tests);
