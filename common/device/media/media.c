/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/device/media/media.h"

#include <errno.h>

#include "common/device/driver.h"
#include "common/device/format.h"
#include "common/device/media/formats.h"
#include "common/device/media/source.h"

/* ADV7180_NUM_OF_SKIP_FRAMES. Only other drivers can ask a decoder for its own
 * number. */
#define JUNK_FRAMES 2
/* A look for the signal costs about a quarter of a second of frames. */
#define SIGNAL_RETRY G_TIME_SPAN_SECOND

#define LOCKED(self)                              \
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = \
      g_mutex_locker_new (&(self)->lock)

struct StdMedia {
  int fd; /* the video node's */
  enum v4l2_buf_type type;
  gboolean weaves;
  gint junk_buffers; /* atomic: still to be left out of this stream */

  GMutex lock;
  StdController *controller;
  gint input; /* the selected route, or -1 */
  StdQueryCache query;
  gboolean read_only, streaming;
  gint64 started_at;
};

static guint
count_routes (const StdMedia *self)
{
  return std_controller_get_routes (self->controller)->len;
}

/* NULL for the index -1. */
static const StdRoute *
get_route (const StdMedia *self, gint index)
{
  const GArray *routes = std_controller_get_routes (self->controller);

  return index < 0 ? NULL : &g_array_index (routes, StdRoute, index);
}

static void
choose_input (StdMedia *self, gint preferred)
{
  const gint input = std_route_choose (
      std_controller_get_routes (self->controller), preferred);

  if (input != self->input)
    self->query = (StdQueryCache){ 0 };
  self->input = input;
}

static StdSource
get_source (StdMedia *self, const StdRoute *route)
{
  return (StdSource){ self->controller, std_route_source (route)->entity,
    &self->query, self->streaming };
}

static int
call_entity (const StdEntity *entity, unsigned long request, void *argument,
    gpointer controller)
{
  return std_controller_call (controller, entity, request, argument);
}

static StdFormats
get_formats (StdMedia *self, const StdRoute *route)
{
  const StdSource source = get_source (self, route);

  return (StdFormats){ { route, std_source_get_kind (&source), self->type,
                           call_entity, self->controller },
    self->weaves, self->read_only };
}

/* Drivers from before V4L2_CAP_IO_MC, such as the i.MX6's, have no inputs. */
static gboolean
needs_controller (const StdNode *node)
{
  return std_node_plays (node, STD_ROLE_VIDEO_CAPTURE) &&
      (node->caps & V4L2_CAP_IO_MC ||
          std_fd_ioctl (node->fd, VIDIOC_G_INPUT, &(guint){ 0 }) == ENOTTY);
}

static gboolean
is_usable (const StdNode *node, StdController *controller)
{
  const GArray *routes = std_controller_get_routes (controller);

  for (guint i = 0; i < routes->len; i++) {
    const StdPad *pad = std_route_source (&g_array_index (routes, StdRoute, i));

    if (std_controller_get_fd (controller, pad->entity) < 0)
      return FALSE;
  }
  return routes->len > 0 || node->caps & V4L2_CAP_IO_MC;
}

StdMedia *
std_media_open (const StdNode *node)
{
  StdController *controller =
      needs_controller (node) ? std_controller_open (node->fd) : NULL;
  StdMedia *self;

  if (!controller || !is_usable (node, controller)) {
    g_clear_pointer (&controller, std_controller_free);
    return NULL;
  }
  self = g_new (StdMedia, 1);
  *self = (StdMedia){ .fd = node->fd,
    .type = std_format_buffer_type (node, STD_ROLE_VIDEO_CAPTURE),
    .weaves = node->driver->weaves_fields,
    .controller = controller };
  g_mutex_init (&self->lock);
  choose_input (self, -1);
  return self;
}

void
std_media_free (StdMedia *self)
{
  std_controller_free (self->controller);
  g_mutex_clear (&self->lock);
  g_free (self);
}

static int
enumerate_input (StdMedia *self, struct v4l2_input *input)
{
  const StdRoute *route;
  StdSignalKind kind;
  StdSource source;

  if (input->index >= count_routes (self))
    return EINVAL;
  route = get_route (self, (gint) input->index);
  source = get_source (self, route);
  kind = std_source_get_kind (&source);

  *input = (struct v4l2_input){ input->index, .type = V4L2_INPUT_TYPE_CAMERA };
  g_strlcpy ((char *) input->name, std_route_name (route), sizeof input->name);
  if (kind == STD_SIGNAL_ANALOG) {
    input->capabilities = V4L2_IN_CAP_STD;
    input->std = V4L2_STD_ALL;
  } else if (kind == STD_SIGNAL_DV) {
    input->capabilities = V4L2_IN_CAP_DV_TIMINGS;
  }
  return (gint) input->index == self->input
      ? std_source_read_status (&source, kind, &input->status)
      : 0;
}

static int
refresh (StdMedia *self)
{
  const int code = std_controller_refresh (self->controller);

  choose_input (self, self->input);
  return code;
}

static int
select_input (StdMedia *self, guint index)
{
  int code = refresh (self);

  if (code != 0)
    return code;
  if (index >= count_routes (self))
    return EINVAL;
  code =
      std_controller_enable (self->controller, get_route (self, (gint) index));
  choose_input (self, (gint) index);
  return code;
}

static int
start_stream (StdMedia *self, const StdRoute *route, void *argument)
{
  const StdSource source = get_source (self, route);
  struct v4l2_format format = { .type = self->type };
  const int code = std_fd_ioctl (self->fd, VIDIOC_STREAMON, argument);

  if (code != 0 || self->streaming)
    return code;
  self->streaming = TRUE;
  self->started_at = g_get_monotonic_time ();
  self->query.time = 0;
  if (std_source_get_kind (&source) == STD_SIGNAL_ANALOG &&
      std_fd_ioctl (self->fd, VIDIOC_G_FMT, &format) == 0)
    g_atomic_int_set (&self->junk_buffers,
        JUNK_FRAMES * (format.fmt.pix.field == V4L2_FIELD_ALTERNATE ? 2 : 1));
  return 0;
}

static int
dequeue (StdMedia *self, struct v4l2_buffer *buffer)
{
  int code = std_fd_ioctl (self->fd, VIDIOC_DQBUF, buffer);

  while (code == 0 && g_atomic_int_get (&self->junk_buffers) > 0) {
    g_atomic_int_add (&self->junk_buffers, -1);
    if ((code = std_fd_ioctl (self->fd, VIDIOC_QBUF, buffer)) == 0)
      code = std_fd_ioctl (self->fd, VIDIOC_DQBUF, buffer);
  }
  return code;
}

static int
answer_from_route (StdMedia *self, const StdRoute *route, unsigned long request,
    void *argument)
{
  const StdSource source = get_source (self, route);
  StdFormats formats;
  int code;

  if (request == VIDIOC_STREAMON)
    return start_stream (self, route, argument);
  if (std_formats_handles (request)) {
    formats = get_formats (self, route);
    return std_formats_ioctl (&formats, request, argument);
  }
  if (!std_source_handles (request))
    return std_fd_ioctl (self->fd, request, argument);

  code = std_source_ioctl (&source, self->fd, request, argument);
  /* The source's size has changed. If the pads cannot follow, setting the
   * format fails too, and reports it. */
  if (code == 0 &&
      (request == VIDIOC_S_STD || request == VIDIOC_S_DV_TIMINGS)) {
    formats = get_formats (self, route);
    std_formats_settle (&formats, NULL);
  }
  return code;
}

static int
answer (StdMedia *self, unsigned long request, void *argument)
{
  LOCKED (self);

  if (request == VIDIOC_STREAMOFF) {
    self->streaming = self->query.refused = FALSE;
    g_atomic_int_set (&self->junk_buffers, 0);
  }
  if (count_routes (self) > 0) {
    switch (request) {
      case VIDIOC_ENUMINPUT:
        return enumerate_input (self, argument);
      case VIDIOC_G_INPUT:
        /* Until one is selected, an index that no input has. */
        *(guint *) argument =
            self->input < 0 ? count_routes (self) : (guint) self->input;
        return 0;
      case VIDIOC_S_INPUT:
        return select_input (self, *(guint *) argument);
      default:
        break;
    }
  }
  return self->input < 0
      ? std_fd_ioctl (self->fd, request, argument)
      : answer_from_route (
            self, get_route (self, self->input), request, argument);
}

int
std_media_ioctl (StdMedia *self, unsigned long request, void *argument)
{
  /* Frames do not wait for the lock, which a slow query may hold. */
  if (request == VIDIOC_DQBUF)
    return dequeue (self, argument);
  if (request == VIDIOC_QBUF)
    return std_fd_ioctl (self->fd, request, argument);
  return answer (self, request, argument);
}

static gboolean
fail_unselected (const StdNode *node, GError **error)
{
  const StdMedia *self = node->media;
  g_autoptr (GString) names = g_string_new (NULL);

  for (guint i = 0; i < count_routes (self); i++)
    g_string_append_printf (names, "%s%u \"%s\"", i ? ", " : "", i,
        std_route_name (get_route (self, (gint) i)));
  if (names->len > 0)
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "%s (%s) can capture from several sources, and none is linked to it. "
        "Set \"input\" to one of: %s.",
        node->path, node->identity.card, names->str);
  else
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "No decoder, bridge or camera leads to %s (%s). Set \"device\" to "
        "another node; \"media-ctl -d %s -p\" shows what is connected.",
        node->path, node->identity.card,
        std_controller_get_path (self->controller));
  return FALSE;
}

/* Takes @cause, and adds the node and the way out. */
static gboolean
fail_route (const StdNode *node, GError *cause, GError **error)
{
  const StdMedia *self = node->media;
  const char *advice = "Stop that one first";

  if (cause->code != STD_ERROR_BUSY)
    advice = self->read_only
        ? "With norm=none the links and pads are left alone: set norm=auto"
        : "media-ctl can change the links and pads, and norm=none keeps them "
          "so";
  g_set_error (error, STD_ERROR, cause->code,
      "%s (%s) cannot capture from \"%s\" through %s. %s %s.", node->path,
      node->identity.card, std_route_name (get_route (self, self->input)),
      std_controller_get_path (self->controller), cause->message, advice);
  g_error_free (cause);
  return FALSE;
}

static gboolean
check_links (const StdRoute *route, GError **error)
{
  for (guint i = 0; i < route->n_links; i++) {
    const StdLink *link = route->links[i];

    if (!std_link_is_enabled (link)) {
      g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
          "The link from \"%s\":%u to \"%s\":%u is disabled.",
          link->source.entity->name, link->source.index,
          link->sink.entity->name, link->sink.index);
      return FALSE;
    }
  }
  return TRUE;
}

gboolean
std_media_prepare (const StdNode *node, gboolean read_only, GError **error)
{
  StdMedia *self = node->media;
  GError *cause = NULL;
  StdFormats formats;
  int code;

  if (!self)
    return TRUE;

  LOCKED (self);
  self->read_only = read_only;
  if ((code = refresh (self)) != 0)
    return std_node_fail (
        node, code, "read the media controller's links", error);
  /* Another program may feed the node from memory. */
  if (read_only && count_routes (self) == 0)
    return TRUE;
  if (self->input >= 0 && !read_only &&
      (code = select_input (self, self->input)) != 0)
    return std_node_fail (
        node, code, "enable the links from its source", error);
  if (self->input < 0)
    return fail_unselected (node, error);

  formats = get_formats (self, get_route (self, self->input));
  return (check_links (formats.pads.route, &cause) &&
             std_formats_settle (&formats, &cause)) ||
      fail_route (node, cause, error);
}

gboolean
std_media_has_source (const StdNode *node)
{
  StdMedia *self = node->media;

  if (!self)
    return TRUE;

  LOCKED (self);
  for (guint i = 0; i < count_routes (self); i++) {
    const StdFormats formats = get_formats (self, get_route (self, (gint) i));
    g_autoptr (GError) refusal = NULL;

    g_array_unref (std_pads_list_plans (&formats.pads, &refusal));
    /* The i.MX6's receiver tries no format until its links are enabled. */
    if (!g_error_matches (refusal, STD_ERROR, STD_ERROR_SETTINGS))
      return TRUE;
  }
  return FALSE;
}

gboolean
std_media_validate (const StdNode *node, GError **error)
{
  StdMedia *self = node->media;
  GError *cause = NULL;
  StdFormats formats;

  if (!self)
    return TRUE;

  LOCKED (self);
  refresh (self);
  if (self->input < 0)
    return fail_unselected (node, error);
  formats = get_formats (self, get_route (self, self->input));
  return (check_links (formats.pads.route, &cause) &&
             std_pads_validate (&formats.pads, &cause)) ||
      fail_route (node, cause, error);
}

char *
std_media_describe (const StdNode *node)
{
  StdMedia *self = node->media;
  const StdRoute *route;
  GString *text;

  if (!self)
    return NULL;

  LOCKED (self);
  if (!(route = get_route (self, self->input)))
    return NULL;
  text = g_string_new (std_controller_get_path (self->controller));
  for (guint i = 0; i < route->n_links; i++) {
    const StdLink *link = route->links[i];

    g_string_append_printf (text, "%c \"%s\":%u -> \"%s\":%u", i ? ',' : ':',
        link->source.entity->name, link->source.index, link->sink.entity->name,
        link->sink.index);
  }
  return g_string_free (text, FALSE);
}

int
std_media_get_event_fd (const StdNode *node)
{
  StdMedia *self = node->media;
  const StdRoute *route;

  if (!self)
    return node->fd;

  LOCKED (self);
  route = get_route (self, self->input);
  return route ? std_controller_get_fd (
                     self->controller, std_route_source (route)->entity)
               : node->fd;
}

gboolean
std_media_must_restart_for_signal (const StdNode *node)
{
  StdMedia *self = node->media;

  if (!self)
    return FALSE;

  LOCKED (self);
  return self->query.no_signal && self->query.refused &&
      g_get_monotonic_time () - self->started_at >= SIGNAL_RETRY;
}
