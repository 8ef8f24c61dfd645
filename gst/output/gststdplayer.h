/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The thread that gives each frame to the driver at the right moment, so that
 * the streaming thread never waits for the device. For the streaming thread,
 * except where noted. */
#pragma once

#include "output/gststdlineup.h"
#include "output/gststdtransmitter.h"

typedef struct GstStdPlayer GstStdPlayer;

typedef struct {
  GstStdConfigureFunc configure;
  GstStdDrawFunc draw;
  /* Called locked before @cue is sent. FALSE if the device is to be set up anew
   * for it. May be NULL. */
  gboolean (*suits) (GstElement *element, const GstStdCue *cue);
  /* Called locked for a frame that will not be sent. May be NULL. */
  void (*skip) (GstElement *element, const GstStdCue *cue);
  /* Called unlocked once the device has been opened again. May be NULL. */
  void (*opened) (GstElement *element);
} GstStdPlayerFuncs;

/* @element is not referenced. A VBI player sends a filler in every slot that
 * has no frame, and follows the video player of its card. */
GstStdPlayer *gst_std_player_new (
    GstElement *element, StdRole role, const GstStdPlayerFuncs *funcs);
void gst_std_player_free (GstStdPlayer *self);

/* Owned by the player. Any thread. */
GstStdBinding *gst_std_player_get_binding (GstStdPlayer *self);
GstStdLineup *gst_std_player_get_lineup (GstStdPlayer *self);
GstStdStock *gst_std_player_get_stock (GstStdPlayer *self);
GstStdClock *gst_std_player_get_clock (GstStdPlayer *self);

/* For the functions that are called locked to add to. */
GstStdMessageQueue *gst_std_player_get_messages (GstStdPlayer *self);

/* For READY to PAUSED, once the binding is open, and for the way back. */
void gst_std_player_begin (GstStdPlayer *self);
void gst_std_player_end (GstStdPlayer *self);

/* With the binding locked, which it drops. Forgets the frames of the old caps
 * and sets the device up for the new, to hold at most @depth frames. */
gboolean gst_std_player_configure_and_unlock (
    GstStdPlayer *self, guint depth, GError **error);

/* As gst_std_lineup_push(), and wakes the thread. */
GstFlowReturn gst_std_player_submit (GstStdPlayer *self, const GstStdCue *cue);

/* Goes on with copies of upstream's buffers, unless they must be imported.
 * Those that the driver has stay there. */
void gst_std_player_give_back (GstStdPlayer *self);

/* Counts the last still as a frame of the stream that has been sent. */
void gst_std_player_promote_still (GstStdPlayer *self);

/* Counts a frame that cannot be played. */
void gst_std_player_reject (GstStdPlayer *self, GstClockTime running_time);

/* The stream pauses, and with @flush the frames in line are forgotten. Any
 * thread, between begin and end. */
void gst_std_player_break (GstStdPlayer *self, gboolean flush);
