/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/unpack.h"

#include "record/encoder.h"

G_DECLARE_FINAL_TYPE (RecordUnpack, record_unpack, RECORD, UNPACK, GstElement)

struct _RecordUnpack {
  GstElement parent;

  GstPad *srcpad;
  gboolean uncompressed;
  GstEvent *segment; /* held until the caps are known */

  GstCaps *caps; /* of the input */
  GstVideoInfo in, out;
  GstVideoConverter *converter; /* NULL until a frame has shown the format */
  AVCodecContext *decoder; /* NULL for raw video */
  GstBuffer *last;
};

G_DEFINE_FINAL_TYPE (RecordUnpack, record_unpack, GST_TYPE_ELEMENT)

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE ("sink",
    GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS ("video/x-raw; image/jpeg"));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE (
    "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS ("video/x-raw"));

static void
reset (RecordUnpack *self)
{
  g_clear_pointer (&self->converter, gst_video_converter_free);
  avcodec_free_context (&self->decoder);
  gst_clear_caps (&self->caps);
  gst_clear_buffer (&self->last);
}

/* The caps of the input, as raw video in @format. */
static GstCaps *
new_raw_caps (const RecordUnpack *self, GstVideoFormat format)
{
  GstCaps *caps = gst_caps_copy (self->caps);
  GstStructure *structure = gst_caps_get_structure (caps, 0);

  gst_structure_set_name (structure, "video/x-raw");
  gst_structure_set (structure, "format", G_TYPE_STRING,
      gst_video_format_to_string (format), NULL);
  /* JPEG is full-range BT.601, whatever the driver says. */
  if (self->decoder)
    gst_structure_set (
        structure, "colorimetry", G_TYPE_STRING, "1:4:5:1", NULL);
  return caps;
}

static GstVideoConverter *
new_converter (const GstVideoInfo *in, const GstVideoInfo *out)
{
  /* clang-format off */
  return gst_video_converter_new (in, out, gst_structure_new ("options",
      GST_VIDEO_CONVERTER_OPT_CHROMA_MODE, GST_TYPE_VIDEO_CHROMA_MODE,
          GST_VIDEO_CHROMA_MODE_NONE,
      GST_VIDEO_CONVERTER_OPT_MATRIX_MODE, GST_TYPE_VIDEO_MATRIX_MODE,
          GST_VIDEO_MATRIX_MODE_NONE,
      GST_VIDEO_CONVERTER_OPT_DITHER_METHOD, GST_TYPE_VIDEO_DITHER_METHOD,
          GST_VIDEO_DITHER_NONE, NULL));
  /* clang-format on */
}

static gboolean
negotiate (RecordUnpack *self, GstVideoFormat format)
{
  const GstVideoFormat target =
      record_encoder_choose_format (format, self->uncompressed);
  g_autoptr (GstCaps) in = NULL;
  g_autoptr (GstCaps) out = NULL;

  if (target == GST_VIDEO_FORMAT_UNKNOWN)
    return FALSE;
  in = new_raw_caps (self, format);
  out = new_raw_caps (self, target);
  if (!gst_video_info_from_caps (&self->in, in) ||
      !gst_video_info_from_caps (&self->out, out))
    return FALSE;
  /* No row moves, so the fields do not matter. GStreamer's path for interlaced
   * planes would resample them. */
  self->in.interlace_mode = self->out.interlace_mode =
      GST_VIDEO_INTERLACE_MODE_PROGRESSIVE;
  if (!(self->converter = new_converter (&self->in, &self->out)))
    return FALSE;
  gst_pad_push_event (self->srcpad, gst_event_new_caps (out));
  if (self->segment)
    gst_pad_push_event (self->srcpad, g_steal_pointer (&self->segment));
  return TRUE;
}

static gboolean
set_caps (RecordUnpack *self, GstCaps *caps)
{
  const AVCodec *jpeg = avcodec_find_decoder (AV_CODEC_ID_MJPEG);

  reset (self);
  self->caps = gst_caps_ref (caps);
  if (!gst_video_info_from_caps (&self->in, caps))
    return FALSE;
  if (GST_VIDEO_INFO_FORMAT (&self->in) != GST_VIDEO_FORMAT_ENCODED)
    return negotiate (self, GST_VIDEO_INFO_FORMAT (&self->in));
  if (!jpeg)
    return FALSE;
  self->decoder = avcodec_alloc_context3 (jpeg);
  self->decoder->err_recognition = AV_EF_EXPLODE;
  return avcodec_open2 (self->decoder, jpeg, NULL) >= 0;
}

static GstBuffer *
convert (RecordUnpack *self, const GstVideoFrame *source)
{
  GstBuffer *buffer = gst_buffer_new_allocate (NULL, self->out.size, NULL);
  GstVideoFrame target;

  gst_video_frame_map (&target, &self->out, buffer,
      GST_MAP_WRITE | GST_VIDEO_FRAME_MAP_FLAG_NO_REF);
  if (self->in.finfo == self->out.finfo)
    gst_video_frame_copy (&target, source);
  else
    gst_video_converter_frame (self->converter, source, &target);
  gst_video_frame_unmap (&target);
  return buffer;
}

static GstBuffer *
unpack_raw (RecordUnpack *self, GstBuffer *input)
{
  GstVideoFrame source;
  GstBuffer *output;

  if (!gst_video_frame_map (&source, &self->in, input, GST_MAP_READ))
    return NULL;
  output = convert (self, &source);
  gst_video_frame_unmap (&source);
  return output;
}

static GstBuffer *
unpack_jpeg (RecordUnpack *self, GstBuffer *input)
{
  g_autoptr (AVPacket) packet = av_packet_alloc ();
  g_autoptr (AVFrame) frame = av_frame_alloc ();
  GstVideoFrame source = { 0 };
  GstVideoFormat format;

  if (av_new_packet (packet, gst_buffer_get_size (input)) < 0 ||
      gst_buffer_extract (input, 0, packet->data, packet->size) == 0 ||
      avcodec_send_packet (self->decoder, packet) < 0 ||
      avcodec_receive_frame (self->decoder, frame) < 0)
    return NULL;
  format = record_encoder_format_from_av (frame->format);
  if (format == GST_VIDEO_FORMAT_UNKNOWN || frame->width != self->in.width ||
      frame->height != self->in.height ||
      (!self->converter && !negotiate (self, format)) ||
      format != GST_VIDEO_INFO_FORMAT (&self->in))
    return NULL;

  source.info = self->in;
  for (guint i = 0; i < GST_VIDEO_INFO_N_PLANES (&self->in); i++) {
    source.data[i] = frame->data[i];
    source.info.stride[i] = frame->linesize[i];
  }
  return convert (self, &source);
}

static GstFlowReturn
record_unpack_chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  RecordUnpack *self = RECORD_UNPACK (parent);
  g_autoptr (GstBuffer) input = buffer;
  GstBuffer *pixels, *output;

  if (!self->decoder && !self->converter)
    return GST_FLOW_NOT_NEGOTIATED;
  pixels = self->decoder ? unpack_jpeg (self, input) : unpack_raw (self, input);
  if (pixels) {
    gst_clear_buffer (&self->last);
    self->last = pixels;
  } else if (!self->last) {
    return GST_FLOW_OK;
  }
  output = gst_buffer_copy (self->last);
  gst_buffer_copy_into (output, input, GST_BUFFER_COPY_METADATA, 0, -1);
  if (!pixels)
    GST_BUFFER_FLAG_SET (output, GST_BUFFER_FLAG_CORRUPTED);
  return gst_pad_push (self->srcpad, output);
}

static gboolean
record_unpack_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  RecordUnpack *self = RECORD_UNPACK (parent);
  g_autoptr (GstEvent) owned = event;
  GstCaps *caps;

  if (GST_EVENT_TYPE (event) == GST_EVENT_CAPS) {
    gst_event_parse_caps (event, &caps);
    return set_caps (self, caps);
  }
  if (GST_EVENT_TYPE (event) == GST_EVENT_SEGMENT && !self->converter) {
    gst_event_replace (&self->segment, event);
    return TRUE;
  }
  if (GST_EVENT_TYPE (event) == GST_EVENT_GAP && !self->converter)
    return TRUE;
  return gst_pad_event_default (pad, parent, g_steal_pointer (&owned));
}

static gboolean
record_unpack_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) != GST_QUERY_ALLOCATION)
    return gst_pad_query_default (pad, parent, query);
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return TRUE;
}

static void
record_unpack_finalize (GObject *object)
{
  RecordUnpack *self = RECORD_UNPACK (object);

  reset (self);
  gst_clear_event (&self->segment);
  G_OBJECT_CLASS (record_unpack_parent_class)->finalize (object);
}

static void
record_unpack_class_init (RecordUnpackClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  G_OBJECT_CLASS (klass)->finalize = record_unpack_finalize;
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "Frame unpacker",
      "Filter/Converter/Video", "Brings frames into the encoder's format",
      "The gst-v4l2std developers");
}

static void
record_unpack_init (RecordUnpack *self)
{
  GstPad *sinkpad = gst_pad_new_from_static_template (&sink_template, "sink");

  gst_pad_set_chain_function (sinkpad, record_unpack_chain);
  gst_pad_set_event_function (sinkpad, record_unpack_event);
  gst_pad_set_query_function (sinkpad, record_unpack_query);
  gst_element_add_pad (GST_ELEMENT (self), sinkpad);
  self->srcpad = gst_pad_new_from_static_template (&src_template, "src");
  gst_element_add_pad (GST_ELEMENT (self), self->srcpad);
}

GstElement *
record_unpack_new (gboolean uncompressed)
{
  RecordUnpack *self = g_object_new (record_unpack_get_type (), NULL);

  self->uncompressed = uncompressed;
  return GST_ELEMENT (self);
}
