/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties that all four device elements have. */
#pragma once

#include "common/device/tuning.h"
#include "memory/gststdiomode.h"
#include "shared/gststdnorm.h"

/* An element numbers its own properties from 1, below these. */
#define GST_STD_PROP_BINDING_FIRST 100
#define GST_STD_PROP_CONTROLS_FIRST 200
#define GST_STD_PROP_AUDIO_FIRST 300

#define GST_STD_PARAM_READABLE (G_PARAM_READABLE | G_PARAM_STATIC_STRINGS)
#define GST_STD_PARAM_READY \
  (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY)
#define GST_STD_PARAM_PLAYING \
  (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING)

typedef struct {
  char *device;
  char *port; /* "input" or "output" */
  GstStdNorm norm;
  char *standard;
  char *edid; /* a file's path */
  GstStdIoMode io_mode;
  guint buffers;
  gint64 reconnect_timeout;
} GstStdSettings;

GstStdSettings gst_std_settings_default (void);
GstStdSettings gst_std_settings_copy (const GstStdSettings *settings);
void gst_std_settings_clear (GstStdSettings *settings);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (GstStdSettings, gst_std_settings_clear)

/* Whether the user named a standard, or else wants it chosen for them. */
gboolean gst_std_settings_pin (const GstStdSettings *settings);
gboolean gst_std_settings_are_auto (const GstStdSettings *settings);

/* The ids follow GST_STD_PROP_BINDING_FIRST. */
void gst_std_settings_install (GObjectClass *klass, StdRole role);

/* Replaces *@text with the string in @value. An empty string unsets, since a
 * command line has no way to say NULL. */
void gst_std_settings_set_text (char **text, const GValue *value);

/* FALSE for a property that is not a setting. */
gboolean gst_std_settings_set (
    GstStdSettings *settings, guint id, const GValue *value);
gboolean gst_std_settings_get (
    const GstStdSettings *settings, guint id, GValue *value);

/* For a read-only property that describes the device, its name; otherwise NULL.
 */
const char *gst_std_settings_report_name (guint id);

/* Answers one of those without changing the device. @node is NULL if there is
 * none. @tuning is the element's, or NULL if it does not keep @node open. */
void gst_std_settings_report (const GstStdSettings *settings,
    const StdNode *node, StdRole role, const StdTuning *tuning, guint id,
    GValue *value);

/* Answers all of them at once for a device that is not kept open: each is a
 * field with its report name, and so is "signal". */
GstStructure *gst_std_settings_report_all (
    const GstStdSettings *settings, const StdNode *node, StdRole role);
