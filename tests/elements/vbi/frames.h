/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* VBI data for the tests, and ways to feed and collect it. */
#pragma once

#include <gst/check/check.h>
#include <gst/video/video.h>

#include "common/vbi/layout.h"
#include "common/vbi/payload.h"
#include "common/vbi/service.h"
#include "support.h"

#define SLICED_525 "application/x-vbi-sliced,lines=525,framerate=30000/1001"
#define SLICED_625 "application/x-vbi-sliced,lines=625,framerate=25/1"
#define S334_525 "closedcaption/x-cea-608,format=s334-1a,framerate=30000/1001"

#define PAL_FRAME (40 * GST_MSECOND)
#define PACKET_SIZE ((gsize) 42)
#define BT8X8_FRAME_SIZE ((gsize) 65536)

TCase *combiner_meta_tests (void);
TCase *combiner_stream_tests (void);
TCase *convert_tests (void);
TCase *parse_tests (void);
TCase *raw_file_tests (void);
TCase *recording_tests (void);
TCase *stock_tests (void);

/* A pair of characters that stands for @number, and the number back. */
StdVbiLine caption_line (guint system, guint field, guint number);
guint caption_number (const guint8 pair[2]);

/* Packet @number of an endless run of page 100, whose 23 rows each read
 * "ROW nn.", on the line that it has when a frame holds 32. */
StdVbiLine teletext_line (guint number);

StdVbiLine wss_line (StdVbiWssAspect aspect);

/* @label is "01:02:03:04", or "01:02:03;04" for drop-frame. */
StdVbiLine vitc_line (guint system, guint line, const char *label);

/* The start of frame @number. */
GstClockTime frame_time (guint system, guint number);

/* A copy of @data as frame @number. */
GstBuffer *frame_new (
    guint system, guint number, gconstpointer data, gsize size);

/* Frame @number of the run of Teletext packets. */
GstBuffer *teletext_frame (guint number);

/* Draws the sliced frame @sliced, which it takes, in @layout. */
GstBuffer *raw_frame (const StdVbiLayout *layout, GstBuffer *sliced);

/* The caps of @layout, written out with no help from the plugin. */
char *raw_caps (const StdVbiLayout *layout);

/* Fails unless @buffer, which it takes, holds exactly @data. */
void expect_bytes (GstBuffer *buffer, gconstpointer data, gsize size);

/* The launch line of a source for feed(), and of a sink for collect(). */
#define APPSRC(name, caps) \
  "appsrc name=" name " format=time max-bytes=0 caps=\"" caps "\""
#define APPSINK "appsink name=out sync=false"

/* Takes @buffer. NULL ends the stream. */
void feed (TestPipeline *pipeline, const char *source, GstBuffer *buffer);

/* Waits for EOS, and returns the buffers that reached APPSINK. */
GstBufferList *collect (TestPipeline *pipeline);

/* As above, with the buffers end to end. */
GBytes *collect_bytes (TestPipeline *pipeline);

/* The path of a file that holds @data. */
typedef char TempFile;
TempFile *temp_file_new (gconstpointer data, gsize size);
void temp_file_free (TempFile *path);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (TempFile, temp_file_free)

/* Gives the element of @harness a bus. Queued messages hold the element, so it
 * is emptied when it is freed. */
typedef GstBus Watch;
Watch *watch (GstHarness *harness);
void watch_free (Watch *bus);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Watch, watch_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstHarness, gst_harness_teardown)

/* Takes the next message of @type off @bus, dropping those before it, and
 * returns its text: that of an error or warning, or else its structure's. NULL
 * if there is none. */
char *pop_text (GstBus *bus, GstMessageType type);

/* Fails unless the next message of @type has @text in its text. */
void expect_message (GstBus *bus, GstMessageType type, const char *text);

/* The next event of @type from @harness, waiting for it if need be. */
GstEvent *pull_event (GstHarness *harness, GstEventType type);
