/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Ties an element to its device: opens it, selects its port and standard in
 * agreement with the card's other element, and finds it again after it was
 * unplugged.
 *
 * Functions marked "locked" need gst_std_binding_lock(), which the video and
 * the VBI element of a card share. Never wait for a frame, push, query or post
 * while holding it. */
#pragma once

#include "common/device/tuning.h"
#include "device/gststdsettings.h"

typedef struct GstStdBinding GstStdBinding;

/* Stop streaming and free the driver's buffers, because the port or the
 * standard is about to change. Called locked, perhaps from the thread of the
 * card's other element. */
typedef void (*GstStdReleaseFunc) (gpointer user_data);

GstStdBinding *gst_std_binding_new (
    StdRole role, GstStdReleaseFunc release, gpointer user_data);
void gst_std_binding_free (GstStdBinding *self);

/* For the properties of gst_std_settings_install(); FALSE for any other. Any
 * thread. */
gboolean gst_std_binding_set_property (
    GstStdBinding *self, guint id, const GValue *value);
gboolean gst_std_binding_get_property (
    GstStdBinding *self, guint id, GValue *value);

/* Copies, from any thread. The tuning is as it was last read or set. */
GstStdSettings gst_std_binding_get_settings (GstStdBinding *self);
StdTuning gst_std_binding_get_tuning (GstStdBinding *self);

/* A reference, or NULL while the device is closed or gone. Any thread. */
StdNode *gst_std_binding_get_node (GstStdBinding *self);

/* Whether the selected input has a signal, read from the device whether it is
 * open or closed. Any thread. */
gboolean gst_std_binding_peek_signal (GstStdBinding *self);

/* For NULL to READY, and again for READY to PAUSED, when it follows a changed
 * "device". It tunes. Unlocked, with nothing streaming. */
gboolean gst_std_binding_open (GstStdBinding *self, GError **error);
void gst_std_binding_close (GstStdBinding *self);

/* Between open and close. */
void gst_std_binding_lock (GstStdBinding *self);
void gst_std_binding_unlock (GstStdBinding *self);

/* Locked. An active video element decides the standard for the VBI one. */
void gst_std_binding_set_active (GstStdBinding *self, gboolean active);

/* Locked. The user data of the card's active element for the other medium, or
 * NULL. */
gpointer gst_std_binding_get_partner (GstStdBinding *self);

/* Locked. The same, but also an element that is open and not active. */
gpointer gst_std_binding_get_sibling (GstStdBinding *self);

/* Locked. Makes this element and the card's other one free their buffers. */
void gst_std_binding_release_card (GstStdBinding *self);

/* Locked. Selects the port and the pinned standard that the properties name,
 * where the device has others, and reads the tuning anew. For video capture, a
 * pinned standard is stated if the device has none, and a name that fits no
 * input is ignored if it has only one. */
gboolean gst_std_binding_tune (GstStdBinding *self, GError **error);

/* Whether "input", "norm" or "standard" was set since then. Any thread. */
gboolean gst_std_binding_needs_tuning (GstStdBinding *self);

/* Locked. Whether this element is to choose the standard: its norm is auto, and
 * the card's other element neither pins one nor outranks it. */
gboolean gst_std_binding_chooses (GstStdBinding *self);

/* Locked. Whether the device is set to @standard, or to what its driver made of
 * that when it was asked. */
gboolean gst_std_binding_has_standard (
    GstStdBinding *self, const StdStandard *standard);

/* Locked. Unless the device has @standard, releases both elements and sets it.
 */
gboolean gst_std_binding_set_standard (
    GstStdBinding *self, const StdStandard *standard, GError **error);

/* Locked. Swaps the file for a new one, which is the only way to end read() or
 * write() I/O. */
void gst_std_binding_reopen (GstStdBinding *self);

/* Locked. Closes a device that is gone, and looks for it by its identity. On
 * success the port and the standard are as they were. */
void gst_std_binding_disconnect (GstStdBinding *self);
gboolean gst_std_binding_reconnect (GstStdBinding *self);

/* "/dev/video0 (name)", for messages; also while it is gone. Any thread. */
char *gst_std_binding_describe (GstStdBinding *self);
