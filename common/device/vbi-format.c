/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/device/vbi-format.h"

#include <errno.h>

#include "common/device/discover.h"
#include "common/device/driver.h"
#include "common/device/queue.h"

/* Every line of both fields, many times over. */
#define MAX_IO_SIZE (1024 * sizeof (struct v4l2_sliced_vbi_data))

gboolean
std_vbi_has_raw (const StdNode *node, StdRole role)
{
  return (node->caps &
             (std_role_is_output (role) ? V4L2_CAP_VBI_OUTPUT
                                        : V4L2_CAP_VBI_CAPTURE)) != 0;
}

enum v4l2_buf_type
std_vbi_buffer_type (StdRole role, gboolean sliced)
{
  if (std_role_is_output (role))
    return sliced ? V4L2_BUF_TYPE_SLICED_VBI_OUTPUT : V4L2_BUF_TYPE_VBI_OUTPUT;
  return sliced ? V4L2_BUF_TYPE_SLICED_VBI_CAPTURE : V4L2_BUF_TYPE_VBI_CAPTURE;
}

guint32
std_vbi_sliced_services (const StdNode *node, StdRole role)
{
  const guint32 needed = std_role_is_output (role)
      ? V4L2_CAP_SLICED_VBI_OUTPUT
      : V4L2_CAP_SLICED_VBI_CAPTURE;
  struct v4l2_sliced_vbi_cap answer = { .type =
                                            std_vbi_buffer_type (role, TRUE) };

  if (!(node->caps & needed) ||
      std_node_ioctl (node, VIDIOC_G_SLICED_VBI_CAP, &answer) != 0)
    return 0;
  return answer.service_set;
}

static gboolean
exchange (const StdNode *node, StdVbiFormatCall call,
    struct v4l2_format *format, GError **error)
{
  static const struct {
    unsigned long request;
    const char *action;
  } calls[] = {
    [STD_VBI_FORMAT_GET] = { VIDIOC_G_FMT, "read the VBI format" },
    [STD_VBI_FORMAT_TRY] = { VIDIOC_TRY_FMT, "try a VBI format" },
    [STD_VBI_FORMAT_SET] = { VIDIOC_S_FMT, "set the VBI format" },
  };
  int code = std_node_ioctl (node, calls[call].request, format);

  if (call != STD_VBI_FORMAT_GET && (code == ENOTTY || code == EINVAL))
    code = std_node_ioctl (node, VIDIOC_G_FMT, format);
  return code == 0 || std_node_fail (node, code, calls[call].action, error);
}

static gboolean
exchange_raw (const StdNode *node, StdRole role, StdVbiFormatCall call,
    struct v4l2_vbi_format *format, GError **error)
{
  struct v4l2_format raw = { .type = std_vbi_buffer_type (role, FALSE),
    .fmt.vbi = *format };

  if (!exchange (node, call, &raw, error))
    return FALSE;
  *format = raw.fmt.vbi;
  return TRUE;
}

gboolean
std_vbi_raw_layout (const StdNode *node, StdRole role, StdVbiFormatCall call,
    guint lines, StdVbiLayout *layout, GError **error)
{
  struct v4l2_vbi_format format = { 0 };

  if (call != STD_VBI_FORMAT_GET)
    format = std_vbi_layout_to_v4l2 (layout);
  return exchange_raw (node, role, call, &format, error) &&
      std_vbi_layout_from_v4l2 (layout, &format, lines, error);
}

gboolean
std_vbi_sliced_format (const StdNode *node, StdRole role, StdVbiFormatCall call,
    struct v4l2_sliced_vbi_format *format, GError **error)
{
  struct v4l2_format raw = { .type = std_vbi_buffer_type (role, TRUE),
    .fmt.sliced = *format };

  if (!exchange (node, call, &raw, error))
    return FALSE;
  *format = raw.fmt.sliced;
  if (call == STD_VBI_FORMAT_SET &&
      (format->io_size < sizeof (struct v4l2_sliced_vbi_data) ||
          format->io_size > MAX_IO_SIZE)) {
    g_set_error (error, STD_ERROR, STD_ERROR_DRIVER,
        "The driver of %s (%s) reports sliced VBI frames of %u bytes, which "
        "cannot be. Use its raw interface.",
        node->path, node->identity.driver, format->io_size);
    return FALSE;
  }
  return TRUE;
}

/* FALSE, changing nothing, for a driver that does not keep a program's lines.
 */
static gboolean
default_lines (const StdNode *node, guint extra, struct v4l2_vbi_format *format)
{
  const guint count = node->driver->vbi_default_lines;
  /* The driver moves a start of 1 to its first line. */
  struct v4l2_vbi_format first = { .start = { 1, 1 }, .count = { 1, 1 } };

  if (count == 0 ||
      !exchange_raw (
          node, STD_ROLE_VBI_CAPTURE, STD_VBI_FORMAT_TRY, &first, NULL))
    return FALSE;
  *format = first;
  format->count[0] = format->count[1] = count + extra;
  return TRUE;
}

gboolean
std_vbi_default_layout (const StdNode *node, guint lines, guint extra,
    StdVbiLayout *layout, GError **error)
{
  struct v4l2_vbi_format format;

  if (default_lines (node, extra, &format))
    return std_vbi_layout_from_v4l2 (layout, &format, lines, error);
  return std_vbi_raw_layout (
      node, STD_ROLE_VBI_CAPTURE, STD_VBI_FORMAT_GET, lines, layout, error);
}

void
std_vbi_reset_lines (const StdNode *node)
{
  struct v4l2_vbi_format format, current = { 0 };

  if (default_lines (node, 0, &format) &&
      exchange_raw (
          node, STD_ROLE_VBI_CAPTURE, STD_VBI_FORMAT_GET, &current, NULL) &&
      (current.start[0] != format.start[0] ||
          current.start[1] != format.start[1] ||
          current.count[0] != format.count[0] ||
          current.count[1] != format.count[1]))
    exchange_raw (
        node, STD_ROLE_VBI_CAPTURE, STD_VBI_FORMAT_SET, &format, NULL);
}

gboolean
std_vbi_check_video_width (
    const StdNode *node, gboolean set_width, GError **error)
{
  const StdRole role = STD_ROLE_VIDEO_CAPTURE;
  struct v4l2_vbi_format vbi = { 0 };
  g_autoptr (StdNode) video = NULL;
  StdFormat format;
  guint32 width;

  if (!node->driver->vbi_follows_width ||
      !exchange_raw (
          node, STD_ROLE_VBI_CAPTURE, STD_VBI_FORMAT_GET, &vbi, NULL) ||
      !(video = std_discover_again (&node->identity, node->path, role)) ||
      !std_format_get (video, role, &format, NULL))
    return TRUE;

  width = vbi.samples_per_line / 2;
  if (set_width && format.width != width &&
      std_queue_check_free (video, NULL)) {
    StdFormat wider = { format.fourcc, width, format.height, format.field };

    if (std_format_set (video, role, &wider, NULL))
      format = wider;
  }
  if (format.width == width)
    return TRUE;

  g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
      "%s (%s) gives usable VBI only while its video is %u pixels wide, and "
      "%s is set to %u. Capture the video at width=%u, and scale it with "
      "videoscale.",
      node->path, node->identity.card, width, video->path, format.width, width);
  return FALSE;
}
