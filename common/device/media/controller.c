/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/device/media/controller.h"

#include <errno.h>
#include <linux/v4l2-subdev.h>
#include <sys/stat.h>
#include <unistd.h>

/* More than this of any kind of object is a driver's nonsense. */
#define MAX_OBJECTS 16384

struct StdController {
  char *path;
  int fd, video_fd;
  dev_t video;
  StdTopology *topology;
  GArray *routes;
  GHashTable *subdevs; /* entity id -> fd */
};

static int
read_topology (int fd, StdTopology **topology)
{
  struct media_v2_topology raw = { 0 };
  int code = std_fd_ioctl (fd, MEDIA_IOC_G_TOPOLOGY, &raw);

  if (code != 0)
    return code;
  if (MAX (MAX (raw.num_entities, raw.num_interfaces),
          MAX (raw.num_pads, raw.num_links)) > MAX_OBJECTS)
    return E2BIG;

  g_autofree void *entities = g_new0 (struct media_v2_entity, raw.num_entities);
  g_autofree void *interfaces =
      g_new0 (struct media_v2_interface, raw.num_interfaces);
  g_autofree void *pads = g_new0 (struct media_v2_pad, raw.num_pads);
  g_autofree void *links = g_new0 (struct media_v2_link, raw.num_links);
  const guint64 version = raw.topology_version;

  raw.ptr_entities = (guintptr) entities;
  raw.ptr_interfaces = (guintptr) interfaces;
  raw.ptr_pads = (guintptr) pads;
  raw.ptr_links = (guintptr) links;
  if ((code = std_fd_ioctl (fd, MEDIA_IOC_G_TOPOLOGY, &raw)) != 0)
    return code;
  /* A driver was bound between the two calls. */
  if (raw.topology_version != version)
    return EAGAIN;
  *topology = std_topology_new (&raw);
  return 0;
}

int
std_controller_refresh (StdController *self)
{
  g_autoptr (StdTopology) topology = NULL;
  const int code = read_topology (self->fd, &topology);
  const StdEntity *node;

  if (code != 0)
    return code;
  if (!(node = std_topology_find_video (topology, self->video)))
    return ENODEV;
  g_clear_pointer (&self->routes, g_array_unref);
  g_clear_pointer (&self->topology, std_topology_free);
  self->routes = std_route_list (topology, node);
  self->topology = g_steal_pointer (&topology);
  return 0;
}

static void
close_fd (gpointer fd)
{
  close (GPOINTER_TO_INT (fd));
}

StdController *
std_controller_open (int fd)
{
  g_autoptr (GPtrArray) paths = std_list_dev ("media");
  StdController found = { .video_fd = fd };
  struct stat status;

  if (fstat (fd, &status) != 0)
    return NULL;
  found.video = status.st_rdev;

  /* sysfs would not do: the nodes of an R-Car group share one media device. */
  for (guint i = 0; i < paths->len; i++) {
    if ((found.fd = std_fd_open (paths->pdata[i])) < 0)
      continue;
    if (std_controller_refresh (&found) == 0) {
      found.path = g_strdup (paths->pdata[i]);
      found.subdevs = g_hash_table_new_full (NULL, NULL, NULL, close_fd);
      return g_memdup2 (&found, sizeof found);
    }
    close (found.fd);
  }
  return NULL;
}

void
std_controller_free (StdController *self)
{
  g_hash_table_unref (self->subdevs);
  g_array_unref (self->routes);
  std_topology_free (self->topology);
  close (self->fd);
  g_free (self->path);
  g_free (self);
}

const char *
std_controller_get_path (const StdController *self)
{
  return self->path;
}

const GArray *
std_controller_get_routes (const StdController *self)
{
  return self->routes;
}

/* A new file, or -1 with errno set. */
static int
open_entity (const StdEntity *entity)
{
  g_autoptr (GPtrArray) paths =
      std_list_dev (entity->kind == STD_ENTITY_VIDEO ? "video" : "v4l-subdev");

  for (guint i = 0; i < paths->len; i++) {
    struct stat status;

    if (stat (paths->pdata[i], &status) == 0 &&
        status.st_rdev == entity->device)
      return std_fd_open (paths->pdata[i]);
  }
  errno = ENOENT;
  return -1;
}

int
std_controller_get_fd (StdController *self, const StdEntity *entity)
{
  gpointer id = GUINT_TO_POINTER (entity->id), known;
  int fd;

  if (entity->device == self->video)
    return self->video_fd;
  if (g_hash_table_lookup_extended (self->subdevs, id, NULL, &known))
    return GPOINTER_TO_INT (known);
  if ((fd = open_entity (entity)) >= 0)
    g_hash_table_insert (self->subdevs, id, GINT_TO_POINTER (fd));
  return fd;
}

/* A new file that asks for no buffers changes nothing, and is refused while
 * another file has some. */
static gboolean
has_buffers (const StdEntity *node)
{
  static const enum v4l2_buf_type types[] = { V4L2_BUF_TYPE_VIDEO_CAPTURE,
    V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE, V4L2_BUF_TYPE_META_CAPTURE };
  const int fd = open_entity (node);
  gboolean busy = FALSE;

  if (fd < 0)
    return errno == EBUSY;
  for (guint i = 0; i < G_N_ELEMENTS (types) && !busy; i++) {
    struct v4l2_requestbuffers request = { .type = types[i],
      .memory = V4L2_MEMORY_MMAP };

    busy = std_fd_ioctl (fd, VIDIOC_REQBUFS, &request) == EBUSY;
  }
  close (fd);
  return busy;
}

gboolean
std_controller_is_in_use (const StdController *self, const StdEntity *entity)
{
  g_autoptr (GPtrArray) nodes =
      std_topology_list_consumers (self->topology, entity);

  for (guint i = 0; i < nodes->len; i++) {
    if (has_buffers (nodes->pdata[i]))
      return TRUE;
  }
  return FALSE;
}

static int
setup_link (const StdController *self, const StdLink *link, guint32 flags)
{
  struct media_link_desc request = {
    .source = { .entity = link->source.entity->id,
        .index = link->source.index },
    .sink = { .entity = link->sink.entity->id, .index = link->sink.index },
    .flags = flags,
  };

  return std_fd_ioctl (self->fd, MEDIA_IOC_SETUP_LINK, &request);
}

int
std_controller_enable (StdController *self, const StdRoute *route)
{
  g_autoptr (GPtrArray) changes = std_route_list_changes (route);
  guint done = 0;
  int code = 0;

  while (done < changes->len && code == 0) {
    const StdLink *link = changes->pdata[done];

    code = std_controller_is_in_use (self, link->sink.entity)
        ? EBUSY
        : setup_link (self, link, link->flags ^ MEDIA_LNK_FL_ENABLED);
    done += code == 0;
  }
  while (code != 0 && done > 0) {
    const StdLink *link = changes->pdata[--done];

    setup_link (self, link, link->flags);
  }
  return code == 0 && done > 0 ? std_controller_refresh (self) : code;
}

static gboolean
would_disturb (unsigned long request, const void *argument)
{
  const struct v4l2_subdev_format *format = argument;

  return request == VIDIOC_SUBDEV_S_STD ||
      request == VIDIOC_SUBDEV_S_DV_TIMINGS ||
      request == VIDIOC_SUBDEV_S_EDID ||
      (request == VIDIOC_SUBDEV_S_FMT &&
          format->which == V4L2_SUBDEV_FORMAT_ACTIVE);
}

int
std_controller_call (StdController *self, const StdEntity *entity,
    unsigned long request, void *argument)
{
  const int fd = std_controller_get_fd (self, entity);

  if (fd < 0)
    return errno;
  if (would_disturb (request, argument) &&
      std_controller_is_in_use (self, entity))
    return EBUSY;
  return std_fd_ioctl (fd, request, argument);
}
