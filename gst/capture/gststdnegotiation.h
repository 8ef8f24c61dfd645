/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Settles which standard a source captures, between the signal on the wire, the
 * user's properties and what downstream takes. */
#pragma once

#include "capture/gststdbasesrc.h"
#include "shared/gststdmessagequeue.h"

typedef struct {
  GstStdBaseSrc *src;
  GstStdCapture *capture;
  GstCaps *peer; /* what downstream takes */

  /* What has been streamed so far; NULL caps if nothing has. */
  GstCaps *current;
  StdStandard streamed;
  gboolean keep_caps;
  gboolean patient; /* a busy card is an error, to be tried again */

  /* The results. */
  GstStdStream stream;
  StdStandard standard;
  guint generation;
  GstStdMessageQueue messages;
} GstStdNegotiation;

/* Locks the binding, and sets the port, the standard and the format. When
 * nothing suits downstream, the error is GST_CORE_ERROR_NEGOTIATION. */
gboolean gst_std_negotiation_run (GstStdNegotiation *self, GError **error);

/* Every caps that the source could give, best first. Any thread. NULL while the
 * device is closed. */
GstCaps *gst_std_negotiation_offer (GstStdBaseSrc *src);
