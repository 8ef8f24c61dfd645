/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/matroska.h"

#include <libavformat/avformat.h>

#include "record/ebml.h"

#define IO_BUFFER_SIZE (1 << 20)
/* The tracks end well within this. */
#define HEAD_SIZE 4096

#if LIBAVFORMAT_VERSION_MAJOR >= 61
typedef const uint8_t IoByte;
#else
typedef uint8_t IoByte;
#endif

struct RecordMatroska {
  RecordFile *file;
  guint64 position;
  guint8 head[HEAD_SIZE]; /* a copy of the start of the file */

  AVFormatContext *muxer;
  AVStream *video, *sound;
  RecordDisplay display;
  gint64 frames, samples;
};

static int
on_write (void *opaque, IoByte *data, int size)
{
  RecordMatroska *self = opaque;

  if (self->position < HEAD_SIZE) {
    memcpy (self->head + self->position, data,
        MIN ((gsize) size, HEAD_SIZE - self->position));
  }
  record_file_write_at (self->file, self->position, data, size);
  self->position += size;
  return size;
}

static int64_t
on_seek (void *opaque, int64_t offset, int whence)
{
  RecordMatroska *self = opaque;

  if (whence == AVSEEK_SIZE)
    return record_file_get_size (self->file);
  if (whence != SEEK_SET)
    return AVERROR (EINVAL);
  self->position = offset;
  return offset;
}

static void
add_video (RecordMatroska *self, const RecordMatroskaHeader *header)
{
  static const enum AVFieldOrder orders[] = {
    [GST_VIDEO_FIELD_ORDER_UNKNOWN] = AV_FIELD_PROGRESSIVE,
    [GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST] = AV_FIELD_TT,
    [GST_VIDEO_FIELD_ORDER_BOTTOM_FIELD_FIRST] = AV_FIELD_BB,
  };
  const AVCodecContext *encoder = header->video;
  AVStream *stream = self->video = avformat_new_stream (self->muxer, NULL);

  avcodec_parameters_from_context (stream->codecpar, encoder);
  stream->codecpar->field_order = orders[header->display.field_order];
  stream->sample_aspect_ratio = stream->codecpar->sample_aspect_ratio =
      record_display_pixel_aspect (
          &header->display, encoder->width, encoder->height);
  stream->avg_frame_rate = encoder->framerate;
  stream->disposition = AV_DISPOSITION_DEFAULT;
  av_dict_set (&stream->metadata, "timecode", header->timecode, 0);
}

static void
add_sound (RecordMatroska *self, const GstAudioInfo *info)
{
  AVCodecParameters *sound;

  self->sound = avformat_new_stream (self->muxer, NULL);
  self->sound->disposition = AV_DISPOSITION_DEFAULT;
  sound = self->sound->codecpar;
  sound->codec_type = AVMEDIA_TYPE_AUDIO;
  if (GST_AUDIO_INFO_WIDTH (info) == 16)
    sound->codec_id = AV_CODEC_ID_PCM_S16LE;
  else if (GST_AUDIO_INFO_WIDTH (info) == 24)
    sound->codec_id = AV_CODEC_ID_PCM_S24LE;
  else
    sound->codec_id = AV_CODEC_ID_PCM_S32LE;
  sound->sample_rate = info->rate;
  sound->block_align = info->bpf;
  av_channel_layout_default (&sound->ch_layout, info->channels);
}

RecordMatroska *
record_matroska_new (
    RecordFile *file, const RecordMatroskaHeader *header, GError **error)
{
  g_autoptr (RecordMatroska) self = g_new0 (RecordMatroska, 1);
  g_autofree char *date = g_date_time_format_iso8601 (header->date);
  AVDictionary *settings = NULL;
  int result =
      avformat_alloc_output_context2 (&self->muxer, NULL, "matroska", NULL);

  if (!record_av_check (result, "write Matroska", error))
    return NULL;
  self->file = file;
  self->display = header->display;
  self->muxer->pb = avio_alloc_context (av_malloc (IO_BUFFER_SIZE),
      IO_BUFFER_SIZE, TRUE, self, NULL, on_write, on_seek);
  self->muxer->flush_packets = TRUE;
  add_video (self, header);
  if (header->sound)
    add_sound (self, header->sound);
  av_dict_set (&self->muxer->metadata, "creation_time", date, 0);
  av_dict_set (&self->muxer->metadata, "timecode", header->timecode, 0);

  av_dict_set (&settings, "write_crc32", "1", 0);
  av_dict_set (&settings, "cluster_time_limit", "500", 0);
  result = avformat_write_header (self->muxer, &settings);
  av_dict_free (&settings);
  if (!record_av_check (result, "write the Matroska header", error))
    return NULL;
  return g_steal_pointer (&self);
}

/* @packet lasts @count times @unit, from @position on, which it advances. */
static gboolean
write_packet (RecordMatroska *self, AVStream *stream, AVPacket *packet,
    gint64 *position, gint64 count, AVRational unit, GError **error)
{
  packet->stream_index = stream->index;
  packet->flags = AV_PKT_FLAG_KEY;
  packet->pts = packet->dts = *position;
  packet->duration = count;
  av_packet_rescale_ts (packet, unit, stream->time_base);
  *position += count;
  return record_av_check (
      av_write_frame (self->muxer, packet), "write Matroska", error);
}

gboolean
record_matroska_write_video (
    RecordMatroska *self, const AVPacket *packet, GError **error)
{
  g_autoptr (AVPacket) copy = av_packet_clone (packet);

  return write_packet (self, self->video, copy, &self->frames, 1,
      av_inv_q (self->video->avg_frame_rate), error);
}

gboolean
record_matroska_write_sound (
    RecordMatroska *self, guint8 *data, gsize n, GError **error)
{
  const AVCodecParameters *sound = self->sound->codecpar;
  g_autoptr (AVPacket) packet = av_packet_alloc ();

  packet->data = data;
  packet->size = n * sound->block_align;
  return write_packet (self, self->sound, packet, &self->samples, n,
      av_make_q (1, sound->sample_rate), error);
}

static void
revise_header (RecordMatroska *self, const RecordDisplay *display)
{
  /* Matroska's values for the two orders. */
  const guint order =
      display->field_order == GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST ? 1 : 6;
  const gsize size = MIN (record_file_get_size (self->file), HEAD_SIZE);
  guint8 head[HEAD_SIZE];

  if (display->field_order != self->display.field_order &&
      record_ebml_set_video_value (
          self->head, size, RECORD_EBML_FIELD_ORDER, order)) {
    self->display.field_order = display->field_order;
    record_file_write_at (self->file, 0, self->head, size);
  }

  /* On a copy, since it takes both values or neither. */
  memcpy (head, self->head, size);
  if (av_cmp_q (display->aspect, self->display.aspect) != 0 &&
      record_ebml_set_video_value (
          head, size, RECORD_EBML_DISPLAY_WIDTH, display->aspect.num) &&
      record_ebml_set_video_value (
          head, size, RECORD_EBML_DISPLAY_HEIGHT, display->aspect.den)) {
    self->display.aspect = display->aspect;
    record_file_write_at (self->file, 0, head, size);
  }
}

gboolean
record_matroska_finish (
    RecordMatroska *self, RecordDisplay *display, GError **error)
{
  const int result = av_write_trailer (self->muxer);

  avio_flush (self->muxer->pb);
  revise_header (self, display);
  *display = self->display;
  return record_av_check (result, "finish the Matroska file", error);
}

void
record_matroska_free (RecordMatroska *self)
{
  if (self->muxer) {
    av_freep (&self->muxer->pb->buffer);
    avio_context_free (&self->muxer->pb);
    avformat_free_context (self->muxer);
  }
  g_free (self);
}
