/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decides which standard a source captures, between the signal on the wire, the
 * user's properties and what downstream takes: at each start, and by checks
 * while it streams. One thread at a time. */
#pragma once

#include "capture/gststdsrcstream.h"
#include "device/gststdrecovery.h"

typedef struct GstStdSrcStandard GstStdSrcStandard;

typedef struct {
  GstCaps *peer; /* what downstream takes */

  /* What has been streamed so far; NULL caps if nothing has. */
  GstCaps *current;
  StdStandard streamed;
  gboolean retry_on_busy; /* a busy card is an error, to be tried again */
  gboolean provisional; /* no signal is expected yet */

  /* The results. The stream's strides are an argument too. */
  GstStdStream stream;
  StdStandard standard;
  guint generation; /* the recovery's */
} GstStdFormatRequest;

/* Lasts from PAUSED until READY. None of the arguments is referenced. */
GstStdSrcStandard *gst_std_src_standard_new (GstStdBaseSrc *src,
    const GstStdStreamFuncs *funcs, GstStdRecovery *recovery);
void gst_std_src_standard_free (GstStdSrcStandard *self);

/* Sets the port, the standard and the format. When nothing suits downstream,
 * the error is GST_CORE_ERROR_NEGOTIATION. */
gboolean gst_std_src_standard_set_format (
    GstStdSrcStandard *self, GstStdFormatRequest *request, GError **error);

/* For check_standard in GstStdRecoveryFuncs. It may drop the lock briefly. A
 * standard on the wire that is not followed gets one warning. */
StdFinding gst_std_src_standard_check (GstStdSrcStandard *self, guint64 *key);

/* Frames have turned out to arrive at the rate of @cadence. */
void gst_std_src_standard_set_measured (
    GstStdSrcStandard *self, const StdCadence *cadence);

/* Downstream now takes @peer, which may allow a standard that it refused. */
void gst_std_src_standard_set_peer_caps (
    GstStdSrcStandard *self, GstCaps *peer);

/* A buffer has gone out. Until then even a muxer takes new caps. Any thread. */
void gst_std_src_standard_commit (GstStdSrcStandard *self);

/* Every caps that @src could give, best first. Any thread. NULL while the
 * device is closed. */
GstCaps *gst_std_src_standard_probe_caps (
    GstStdBaseSrc *src, const GstStdStreamFuncs *funcs, GstStdBinding *binding);
