/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An open V4L2 device node. Every ioctl of the plugin goes through here. */
#pragma once

#include <linux/videodev2.h>

#include "common/device/driver.h"
#include "common/error.h"

/* No enumeration is followed further, so a driver cannot keep one going. */
#define STD_ENUM_LIMIT 256

/* Room for the longest of the kernel's names, and a terminator. */
#define STD_NAME_SIZE 33

typedef enum {
  STD_ROLE_VIDEO_CAPTURE,
  STD_ROLE_VIDEO_OUTPUT,
  STD_ROLE_VBI_CAPTURE,
  STD_ROLE_VBI_OUTPUT,
} StdRole;

/* What stays the same when a card is unplugged and comes back. */
typedef struct {
  char driver[STD_NAME_SIZE];
  char card[STD_NAME_SIZE];
  char bus_info[STD_NAME_SIZE];
} StdIdentity;

typedef struct StdMedia StdMedia;

/* Reference counted, and constant once open: any thread may use it. */
typedef struct {
  char *path;
  int fd; /* non-blocking */
  StdIdentity identity;
  const StdDriver *driver;
  guint32 version;
  guint32 card_caps; /* V4L2_CAP_* of the whole card */
  guint32 caps; /* V4L2_CAP_* of this node */
  StdMedia *media; /* NULL unless it is behind a media controller */

  /* Private. */
  gint references;
  gboolean shared;
  GPtrArray *kept_open;
} StdNode;

gboolean std_role_is_output (StdRole role);
gboolean std_role_is_vbi (StdRole role);

/* The role of the other medium in the same direction. */
StdRole std_role_sibling (StdRole role);

/* "video capture" and so on. */
const char *std_role_name (StdRole role);

/* The V4L2_CAP_* bits of which a node needs one to play @role. */
guint32 std_role_caps (StdRole role);

/* A file of the caller's own. No setting of the device is changed. */
StdNode *std_node_open (const char *path, GError **error);

/* For a caller that only reads settings. Where opening or closing a node
 * disturbs its card, all such callers get one file while any of them has it. */
StdNode *std_node_open_shared (const char *path, GError **error);

/* Keeps @other, which is shared, open for as long as @node, which is not. Only
 * before another thread has @node. */
void std_node_keep_open (StdNode *node, StdNode *other);

StdNode *std_node_ref (StdNode *node);
void std_node_unref (StdNode *node);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (StdNode, std_node_unref)

gboolean std_node_is_plugged (const StdNode *node);

/* Puts a new file behind the same fd, which ends all I/O on the old one and
 * frees its buffers. If the card is no longer there, the old file stays, and
 * tells the next caller so. */
void std_node_reopen (const StdNode *node);

gboolean std_node_plays (const StdNode *node, StdRole role);

/* Returns 0 or an errno value. Behind a media controller the answer may be a
 * sub-device's. */
int std_node_ioctl (const StdNode *node, unsigned long request, void *argument);

/* The same, with an error that reads "Cannot <action> on <node>: ...". */
gboolean std_node_call (const StdNode *node, unsigned long request,
    void *argument, const char *action, GError **error);

/* Sets that error for the errno value @code, and returns FALSE. */
gboolean std_node_fail (
    const StdNode *node, int code, const char *action, GError **error);

/* The paths in /dev that are @prefix and a number, in the numbers' order. */
GPtrArray *std_list_dev (const char *prefix);

/* A non-blocking file, or -1 with errno set. */
int std_fd_open (const char *path);

/* Returns 0 or an errno value. An interrupted call is repeated. */
int std_fd_ioctl (int fd, unsigned long request, void *argument);

/* Copies a driver's name, which may be unterminated or not UTF-8. */
void std_copy_name (char name[STD_NAME_SIZE], const guint8 *raw, gsize size);
