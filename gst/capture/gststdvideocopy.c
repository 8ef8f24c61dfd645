/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/gststdvideocopy.h"

#include "device/gststdpicturecopy.h"
#include "memory/gststddmabufs.h"
#include "shared/gststddebug.h"

#undef GST_CAT_DEFAULT
#define GST_CAT_DEFAULT gst_std_debug_category (self->element)

/* Made before the stream starts, where every frame is copied. Not every driver
 * can add more later. */
#define INITIAL_DMABUFS 8

struct GstStdVideoCopy {
  GstElement *element;
  GstStdBinding *binding;
  GstStdPicture picture;
  GstCaps *caps;
  gboolean video_meta;

  GstBufferPool *copies; /* made when first needed */
  /* In its place, where DMABUFs are required. */
  GstStdDmabufs *dmabufs;
  gboolean warned;

  GstBuffer *black;
  /* To repeat; with single fields, a first and a second one. */
  GstBuffer *last[2];
  GstBuffer *last_with_signal[2]; /* older, but known to have had a signal */
};

GstStdVideoCopy *
gst_std_video_copy_new (GstElement *element, GstStdBinding *binding)
{
  GstStdVideoCopy *self = g_new (GstStdVideoCopy, 1);

  *self = (GstStdVideoCopy){ element, binding };
  return self;
}

static void
release_buffers (GstStdVideoCopy *self)
{
  gst_clear_buffer (&self->black);
  for (guint i = 0; i < G_N_ELEMENTS (self->last); i++) {
    gst_clear_buffer (&self->last[i]);
    gst_clear_buffer (&self->last_with_signal[i]);
  }
  if (self->copies)
    gst_buffer_pool_set_active (self->copies, FALSE);
  gst_clear_object (&self->copies);
  g_clear_pointer (&self->dmabufs, gst_std_dmabufs_free);
}

void
gst_std_video_copy_free (GstStdVideoCopy *self)
{
  release_buffers (self);
  gst_clear_caps (&self->caps);
  g_free (self);
}

static gboolean
has_same_layout (const GstStdPicture *a, const GstStdPicture *b)
{
  return a->weave == b->weave &&
      a->format.shape.n_planes == b->format.shape.n_planes &&
      gst_video_info_is_equal (&a->driver_info, &b->driver_info);
}

void
gst_std_video_copy_configure (GstStdVideoCopy *self,
    const GstStdPicture *picture, GstCaps *caps, gboolean video_meta)
{
  if (!self->caps || !gst_caps_is_equal (caps, self->caps) ||
      video_meta != self->video_meta ||
      (self->dmabufs && !has_same_layout (picture, &self->picture)))
    release_buffers (self);
  gst_caps_replace (&self->caps, caps);
  self->picture = *picture;
  self->video_meta = video_meta;
}

static void
flag_fields (
    const GstStdVideoCopy *self, GstBuffer *buffer, gboolean second_field)
{
  const gboolean top_first = gst_std_picture_is_top_first (&self->picture);

  if (!GST_VIDEO_INFO_IS_INTERLACED (&self->picture.info) ||
      self->picture.pixel->coding != GST_STD_CODING_RAW)
    return;

  GST_BUFFER_FLAG_SET (buffer, GST_VIDEO_BUFFER_FLAG_INTERLACED);
  if (self->picture.info.interlace_mode == GST_VIDEO_INTERLACE_MODE_ALTERNATE)
    GST_BUFFER_FLAG_SET (buffer,
        top_first != second_field ? GST_VIDEO_BUFFER_FLAG_TOP_FIELD
                                  : GST_VIDEO_BUFFER_FLAG_BOTTOM_FIELD);
  else if (top_first)
    GST_BUFFER_FLAG_SET (buffer, GST_VIDEO_BUFFER_FLAG_TFF);
}

/* Whether downstream cannot take the driver's buffers as they are. */
static gboolean
always_copies (const GstStdVideoCopy *self)
{
  const GstStdPicture *picture = &self->picture;

  return picture->weave != GST_STD_WEAVE_NONE ||
      !(picture->usual_strides ||
          (self->video_meta && picture->pixel->coding == GST_STD_CODING_RAW));
}

static gboolean
add_dmabuf (GstStdVideoCopy *self, GError **error)
{
  g_autoptr (StdNode) node = NULL;
  gboolean added;

  gst_std_binding_lock (self->binding);
  node = gst_std_binding_get_node (self->binding);
  added = node &&
      gst_std_dmabufs_grow (self->dmabufs, node,
          std_format_buffer_type (node, STD_ROLE_VIDEO_CAPTURE), error);
  gst_std_binding_unlock (self->binding);
  GST_DEBUG_OBJECT (
      self->element, "%s a DMABUF for copies", added ? "Added" : "Cannot add");
  return added;
}

static GstBuffer *
acquire_buffer (GstStdVideoCopy *self)
{
  GstBuffer *buffer = NULL;

  if (self->dmabufs) {
    if (!(buffer = gst_std_dmabufs_acquire (self->dmabufs)) &&
        add_dmabuf (self, NULL))
      buffer = gst_std_dmabufs_acquire (self->dmabufs);
    return buffer;
  }

  if (!self->copies) {
    GstStructure *config;

    self->copies = gst_buffer_pool_new ();
    config = gst_buffer_pool_get_config (self->copies);
    gst_buffer_pool_config_set_params (
        config, self->caps, self->picture.info.size, 0, 0);
    gst_buffer_pool_config_set_allocator (
        config, NULL, &(const GstAllocationParams){ .align = 63 });
    gst_buffer_pool_set_config (self->copies, config);
    gst_buffer_pool_set_active (self->copies, TRUE);
  }
  gst_buffer_pool_acquire_buffer (self->copies, &buffer, NULL);
  return buffer;
}

static GstBuffer *
copy_picture (GstStdVideoCopy *self, GstBuffer *first, GstBuffer *second)
{
  GstBuffer *copy = acquire_buffer (self);

  if (copy &&
      !gst_std_picture_copy_from_driver (&self->picture, first, second, copy))
    gst_clear_buffer (&copy);
  return copy;
}

static void
warn_of_shortage (GstStdVideoCopy *self, const char *effect)
{
  if (self->dmabufs && !self->warned) {
    GST_ELEMENT_WARNING (self->element, RESOURCE, NO_SPACE_LEFT,
        ("%s, as the driver can make no more DMABUFs. Let downstream hold "
         "fewer buffers, or use "
         "io-mode=auto with caps that are not memory:DMABuf.",
            effect),
        (NULL));
    self->warned = TRUE;
  }
}

GstBuffer *
gst_std_video_copy_process (GstStdVideoCopy *self, GstStdItem *item)
{
  const GstStdPicture *picture = &self->picture;
  g_autoptr (GstBuffer) first = g_steal_pointer (&item->frames[0].buffer);
  g_autoptr (GstBuffer) second = g_steal_pointer (&item->frames[1].buffer);
  GstBuffer *buffer = NULL;

  if (!gst_std_pixel_format_is_coded (picture->pixel)) {
    if (always_copies (self) || item->frames[0].low_on_buffers)
      buffer = copy_picture (self, first, second);
  } else if (item->frames[0].low_on_buffers && !self->dmabufs) {
    buffer = gst_buffer_copy_deep (first);
  }
  item->copied = buffer != NULL;
  if (!buffer && always_copies (self)) {
    warn_of_shortage (self, "Frames are lost");
    item->loss = STD_LOSS_CONSUMER;
    return NULL;
  }
  if (!buffer)
    buffer = gst_buffer_make_writable (g_steal_pointer (&first));

  flag_fields (self, buffer, item->second_field);
  if (item->frames[0].driver.flags &
      (V4L2_BUF_FLAG_PFRAME | V4L2_BUF_FLAG_BFRAME))
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT);
  return buffer;
}

void
gst_std_video_copy_remember (
    GstStdVideoCopy *self, const GstStdItem *item, GstBuffer *buffer)
{
  /* The frames just before a loss of signal is noticed are already blue or
   * noise, and must not be what is repeated. */
  for (guint i = 0; i < G_N_ELEMENTS (self->last); i++) {
    if (item->signal == STD_SIGNAL_PRESENT)
      gst_buffer_replace (&self->last_with_signal[i], self->last[i]);
    else if (item->signal >= STD_SIGNAL_ABSENT)
      gst_buffer_replace (&self->last[i], self->last_with_signal[i]);
  }
  if (!(GST_BUFFER_FLAGS (buffer) &
          (GST_BUFFER_FLAG_GAP | GST_BUFFER_FLAG_CORRUPTED)) &&
      self->picture.pixel->coding <= GST_STD_CODING_INTRA)
    gst_buffer_replace (&self->last[item->second_field], buffer);
}

static GstBuffer *
get_black (GstStdVideoCopy *self)
{
  if (self->black || gst_std_pixel_format_is_coded (self->picture.pixel))
    return self->black;

  self->black = acquire_buffer (self);
  if (self->black && !gst_std_picture_paint_black (&self->picture, self->black))
    gst_clear_buffer (&self->black);
  return self->black;
}

/* A copy among the driver's own buffers has their strides and planes, as an
 * importer is set up once for all of them. */
static GstStdDmabufs *
dmabufs_new (const GstStdVideoCopy *self)
{
  const GstStdPicture *picture = &self->picture;
  GstStdLayout layout = picture->layout;

  if (!always_copies (self))
    return gst_std_dmabufs_new (&layout, &picture->format.shape);

  layout.shape = gst_std_layout_plain (picture->info.size).shape;
  for (guint i = 0; i < layout.n_planes; i++) {
    layout.strides[i] = picture->info.stride[i];
    layout.offsets[i] = picture->info.offset[i];
  }
  return gst_std_dmabufs_new (&layout, &layout.shape);
}

gboolean
gst_std_video_copy_require_dmabuf (
    GstStdVideoCopy *self, gboolean fills, GError **error)
{
  g_autoptr (GError) failure = NULL;
  guint count = 0;

  if (self->dmabufs)
    return TRUE;
  /* What was made so far is in system memory. */
  release_buffers (self);
  self->dmabufs = dmabufs_new (self);

  while (always_copies (self) && count < INITIAL_DMABUFS &&
      add_dmabuf (self, &failure))
    count++;
  if (count == 0 && failure) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "Each frame has to be copied, to weave its fields or to remove "
        "padding, and the driver makes no DMABUF for that. "
        "Use io-mode=auto with caps that are not memory:DMABuf. %s",
        failure->message);
    return FALSE;
  }
  if (fills && !gst_std_pixel_format_is_coded (self->picture.pixel) &&
      !get_black (self))
    warn_of_shortage (self, "There may be gaps in place of black frames");
  return TRUE;
}

GstBuffer *
gst_std_video_copy_fill (
    GstStdVideoCopy *self, const GstStdItem *item, GstStdFill how)
{
  GstBuffer *last =
      (item->signal >= STD_SIGNAL_ABSENT ? self->last_with_signal
                                         : self->last)[item->second_field];
  GstBuffer *source =
      how == GST_STD_FILL_REPEAT && last ? last : get_black (self);
  const GstVideoMeta *layout;
  GstBuffer *filler;

  if (!source && !(source = last))
    return NULL;

  filler = gst_buffer_new ();
  gst_buffer_copy_into (filler, source, GST_BUFFER_COPY_MEMORY, 0, -1);
  if ((layout = gst_buffer_get_video_meta (source))) {
    GstVideoMeta copy = *layout;

    gst_buffer_add_video_meta_full (filler, copy.flags, copy.format, copy.width,
        copy.height, copy.n_planes, copy.offset, copy.stride);
  }
  flag_fields (self, filler, item->second_field);
  return filler;
}
