/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps an output streaming: opens its outlet, takes back the frames that have
 * been shown, and does what a StdWatchdog decides. Unless noted, a function
 * needs the binding's lock, which also guards the members that can be read. */
#pragma once

#include "common/playout/fates.h"
#include "device/gststdbinding.h"
#include "output/gststdaccount.h"
#include "output/gststdoutlet.h"
#include "timing/gststdclock.h"

/* Sets the device's standard and format for the element's caps. @strides, which
 * are 0 if there is no such wish, would spare a copy. Called locked. */
typedef gboolean (*GstStdConfigureFunc) (GstElement *element, StdNode *node,
    const guint32 strides[STD_MAX_PLANES], GstStdOutletFormat *format,
    GError **error);

typedef enum {
  GST_STD_IMPORT_UNTRIED,
  GST_STD_IMPORT_CHOSEN,
  GST_STD_IMPORT_DECLINED,
} GstStdImport;

typedef struct {
  GstElement *element;
  GstStdBinding *binding;
  GstStdStock *stock;
  GstStdClock *clock;
  GstStdAccount account;
  GstStdMessageQueue messages;
  StdWatchdog watchdog;
  gboolean lost; /* for good; an error has been noticed */
  /* NULL while the output is down. */
  GstStdOutlet *outlet;
  StdSchedule *schedule;
  GstStdOutletFormat format;
  /* Kept by the player of a video sink, for that of the VBI sink. */
  StdFates fates;

  /* The rest is private. */
  StdRole role;
  GstStdConfigureFunc configure;
  GstStdOutletOptions options;
  gboolean configured;
  StdNode *node;
  GError *trouble; /* the last failure since the last frame */
  gboolean has_played, has_sent; /* at all, and with these caps */
  guint refusals; /* in a row */
  gboolean warned_of_refusal;

  /* What the first frame of a stream asked for. */
  GstStdImport import;
  guint32 strides[STD_MAX_PLANES];

  /* The frames with the driver, oldest first. */
  struct {
    gboolean counted;
    GstClockTime running_time;
  } sent[STD_SCHEDULE_CAPACITY];
  guint n_sent;
  guint64 earlier_repeats;

  GstPoll *poll;
  GstPollFD pollfd;
  /* Held while the file is polled, and taken after the binding's lock. To poll
   * a queue without buffers would start write() emulation on it. */
  GMutex polling;
  guint idle_wakes;
} GstStdTransmitter;

/* Unlocked. @element is not referenced. The card's other sink gets the result
 * from gst_std_binding_get_partner(). */
GstStdTransmitter *gst_std_transmitter_new (GstElement *element, StdRole role,
    GstStdConfigureFunc configure, GstStdDrawFunc draw);
void gst_std_transmitter_free (GstStdTransmitter *self);

/* For READY to PAUSED, and for the way back. */
void gst_std_transmitter_begin (GstStdTransmitter *self);
void gst_std_transmitter_end (GstStdTransmitter *self);

/* Starts anew for the element's caps, with at most @depth frames queued. Fails
 * only for what trying again would not cure. */
gboolean gst_std_transmitter_configure (
    GstStdTransmitter *self, guint depth, GError **error);

/* Does all that is due, and lowers @deadline to when there will be more. TRUE
 * if the device has just come back, and wants its controls set. */
gboolean gst_std_transmitter_serve (GstStdTransmitter *self, gint64 *deadline);

/* Sets the device up anew, and counts the frames that this cuts off. */
void gst_std_transmitter_reopen (GstStdTransmitter *self);

/* Lets the first frame of a stream choose the I/O mode and the strides, which
 * may replace the outlet. */
void gst_std_transmitter_adapt (GstStdTransmitter *self, GstBuffer *buffer);

/* Queues @cue as planned, and counts it if it is a frame of the stream. After
 * GST_STD_PUSH_FAILED the outlet is gone. */
GstStdPush gst_std_transmitter_send (
    GstStdTransmitter *self, const GstStdCue *cue, const StdPlan *plan);

void gst_std_transmitter_drop (
    GstStdTransmitter *self, GstStdDrop reason, GstClockTime running_time);

/* Drops the lock, and posts the messages. */
void gst_std_transmitter_unlock (GstStdTransmitter *self);

/* Drops the lock until @deadline, until the driver returns a buffer, or until
 * gst_std_transmitter_wake(), which any thread may call with no lock. */
void gst_std_transmitter_wait (GstStdTransmitter *self, gint64 deadline);
void gst_std_transmitter_wake (GstStdTransmitter *self);
