/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/gststdlookout.h"

#include "timing/gststdnow.h"

#define BRIEF_REFUSAL (5 * STD_SECOND)

void
gst_std_lookout_refuse (
    GstStdLookout *self, const StdStandard *standard, gboolean briefly)
{
  self->refused = *standard;
  self->refused_until =
      briefly ? gst_std_monotonic_now () + BRIEF_REFUSAL : G_MAXINT64;
}

gboolean
gst_std_lookout_has_refused (
    const GstStdLookout *self, const StdStandard *standard)
{
  return gst_std_monotonic_now () < self->refused_until &&
      std_standard_equal (standard, &self->refused);
}

void
gst_std_lookout_explain (const StdStandard *found, const StdStandard *kept,
    const char *why, GstStdMessageQueue *messages, GstElement *element)
{
  gst_std_message_queue_warning (messages, element,
      "The signal is now %s, but capture goes on as %s. %s", found->name,
      kept->name, why);
}

/* The same for two readings of one signal. */
static guint64
standard_key (const StdStandard *standard)
{
  return standard->id ^
      ((guint64) standard->width << 48 | (guint64) standard->height << 32 |
          (guint64) std_standard_period (standard) / (10 * GST_USECOND));
}

static gboolean
has_other_colours (const GstStdLookout *self, const StdNode *node)
{
  const StdFormat *known = &self->format;
  StdFormat now;

  return known->fourcc != 0 && !self->keep_caps &&
      std_format_get (node, STD_ROLE_VIDEO_CAPTURE, &now, NULL) &&
      (now.colorspace != known->colorspace || now.encoding != known->encoding ||
          now.quantization != known->quantization ||
          now.transfer != known->transfer);
}

void
gst_std_lookout_look (GstStdLookout *self, GstStdBinding *binding,
    StdWatchdog *watchdog, GstStdMessageQueue *messages, GstElement *element)
{
  g_auto (GstStdSettings) settings = gst_std_binding_get_settings (binding);
  g_auto (StdTuning) tuning = gst_std_binding_get_tuning (binding);
  g_autoptr (StdNode) node = gst_std_binding_get_node (binding);
  const gboolean chooses = gst_std_binding_chooses (binding);
  StdDetection detection = STD_DETECTED_NOTHING;
  StdFinding finding = STD_FINDING_NOTHING;
  StdStandard found = { 0 };
  gboolean news;

  tuning.port.has_signal = watchdog->status;
  if ((std_standard_get (node, &tuning.port, tuning.offered, &found, NULL) &&
          !std_standard_equal (&found, &tuning.standard)) ||
      (std_watchdog_expects_change (watchdog) &&
          has_other_colours (self, node)))
    finding = STD_FINDING_CHANGE;
  else if (chooses || gst_std_settings_pin (&settings))
    detection = std_standard_detect (
        node, tuning.offered, &tuning.port, &tuning.standard, &found);

  news = detection == STD_DETECTED_OTHER &&
      !gst_std_lookout_has_refused (self, &found) &&
      !gst_std_binding_has_standard (binding, &found);
  if (chooses && news && self->keep_caps &&
      !std_standard_same_picture (&found, &tuning.standard) &&
      found.kind == STD_SIGNAL_ANALOG) {
    gst_std_lookout_refuse (self, &found, FALSE);
    gst_std_lookout_explain (
        &found, &tuning.standard, GST_STD_KEPT_FOR_MUXER, messages, element);
  } else if (chooses && news) {
    finding = STD_FINDING_CHANGE;
  } else if (chooses && detection == STD_DETECTED_LATER && !self->keep_caps) {
    finding = STD_FINDING_BLOCKED;
  } else if (chooses && detection == STD_DETECTED_SAME) {
    self->refused_until = 0;
  } else if (news) {
    gst_std_lookout_refuse (self, &found, FALSE);
    gst_std_message_queue_warning (messages, element,
        "The signal looks like %s, but the standard is pinned to %s and stays "
        "so. Set norm=auto to follow the signal.",
        found.name, tuning.standard.name);
  }
  std_watchdog_standard (
      watchdog, gst_std_monotonic_now (), finding, standard_key (&found));
}
