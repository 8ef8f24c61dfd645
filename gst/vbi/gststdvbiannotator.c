/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "vbi/gststdvbiannotator.h"

#include "common/caption/cea708.h"
#include "timing/gststdtimecode.h"
#include "vbi/gststdvbilines.h"

/* Frames in a row that must agree before the aspect changes. */
#define ASPECT_FRAMES 4

/* How long a service may be unreadable before it counts as gone. */
#define DROPOUT_TIME (2 * GST_SECOND)

#define WSS_PICTURE_LINES 576

static gboolean
has_dropped_out (const GstStdVbiPair *pair, GstClockTimeDiff last_seen)
{
  return pair->place.start - last_seen > (GstClockTimeDiff) DROPOUT_TIME;
}

static gboolean
read_aspect (const StdVbiLine *line, StdVbiWssAspect *aspect)
{
  StdVbiCgms cgms;
  StdVbiWss wss;

  if (line->id == STD_VBI_WSS && std_vbi_wss_decode (line->data, &wss)) {
    *aspect = wss.aspect;
    return TRUE;
  }
  if (line->id == STD_VBI_CGMS && std_vbi_cgms_decode (line->data, &cgms)) {
    if (cgms.anamorphic)
      *aspect = STD_VBI_WSS_16_9_ANAMORPHIC;
    else
      *aspect = cgms.letterbox ? STD_VBI_WSS_16_9_LETTERBOX : STD_VBI_WSS_4_3;
    return TRUE;
  }
  return FALSE;
}

static const StdVbiWssAspectInfo *
find_aspect (const GstStdVbiPair *pair)
{
  StdVbiWssAspect aspect;

  for (gsize i = 0; i < pair->n_lines; i++) {
    if (read_aspect (&pair->lines[i], &aspect))
      return std_vbi_wss_aspect_info (aspect);
  }
  return NULL;
}

gboolean
gst_std_vbi_annotator_follow_aspect (
    GstStdVbiAnnotator *self, const GstStdVbiPair *pair)
{
  const StdVbiWssAspectInfo *seen = find_aspect (pair);

  if (!seen && has_dropped_out (pair, self->aspect_time)) {
    self->aspect = self->candidate = NULL;
  } else if (seen && pair->place.fields & GST_STD_VBI_FIRST_FIELD) {
    self->candidate_frames =
        seen == self->candidate ? self->candidate_frames + 1 : 1;
    self->candidate = seen;
    self->aspect_time = pair->place.start;
    if (self->candidate_frames == ASPECT_FRAMES)
      self->aspect = seen;
  }
  return self->aspect && self->aspect->anamorphic;
}

static gboolean
drop_meta (GstBuffer *buffer, GstMeta **meta, gpointer api)
{
  if ((*meta)->info->api == *(const GType *) api)
    *meta = NULL;
  return TRUE;
}

static void
remove_metas (GstBuffer *buffer, GType api)
{
  gst_buffer_foreach_meta (buffer, drop_meta, &api);
}

static void
attach_aspect (
    const GstStdVbiAnnotator *self, const GstStdVbiPair *pair, gboolean wide)
{
  /* Until the first aspect has settled there is nothing steadier to go by. */
  const StdVbiWssAspectInfo *aspect =
      self->aspect ? self->aspect : find_aspect (pair);
  const guint8 field = pair->place.fields == GST_STD_VBI_SECOND_FIELD;
  const guint height = pair->info->height;
  guint picture, top;

  if (!aspect)
    return;
  remove_metas (pair->video, GST_VIDEO_AFD_META_API_TYPE);
  remove_metas (pair->video, GST_VIDEO_BAR_META_API_TYPE);

  /* The code for 16:9 would mean letterbox in a frame that is still 4:3. */
  gst_buffer_add_video_afd_meta (pair->video, field,
      GST_VIDEO_AFD_SPEC_DVB_ETSI,
      aspect->anamorphic && !wide ? GST_VIDEO_AFD_4_3_FULL_16_9_FULL
                                  : aspect->afd);

  if (!aspect->letterbox || !aspect->active_lines)
    return;
  picture = gst_util_uint64_scale_int_round (
      height, aspect->active_lines, WSS_PICTURE_LINES);
  top = aspect->afd == GST_VIDEO_AFD_16_9_TOP_ALIGNED ||
          aspect->afd == GST_VIDEO_AFD_14_9_TOP_ALIGNED
      ? 0
      : (height - picture) / 2;
  gst_buffer_add_video_bar_meta (
      pair->video, field, TRUE, top, top + picture + 1);
}

/* Writes the captions of @pair in its type, and returns their size. */
static gsize
pack_captions (GstStdVbiAnnotator *self, const GstStdVbiPair *pair,
    guint8 data[STD_CEA708_MAX_SIZE])
{
  const GstVideoInfo *info = pair->info;
  StdCea708Picture picture = {
    .rate = info->fps_n
        ? (double) GST_VIDEO_INFO_FIELD_RATE_N (info) / info->fps_d
        : (double) GST_SECOND / pair->place.period,
  };
  gsize size = 0;

  for (guint field = 0; field < 2; field++) {
    const StdVbiLine *line =
        gst_std_vbi_lines_find_caption (pair->lines, pair->n_lines, field);

    if (line && pair->place.fields & 1 << field) {
      picture.pairs[field] = line->data;
      std_vbi_triplet_pack (line, data + size);
      size += STD_VBI_TRIPLET_SIZE;
    }
  }
  if (size && pair->caption_type == GST_VIDEO_CAPTION_TYPE_CEA708_RAW)
    return std_cea708_pack_cc_data (&picture, data);
  if (size && pair->caption_type == GST_VIDEO_CAPTION_TYPE_CEA708_CDP)
    return std_cea708_pack_cdp (&picture, self->cdp_sequence++, data);
  return size;
}

static void
attach_captions (GstStdVbiAnnotator *self, const GstStdVbiPair *pair)
{
  guint8 data[STD_CEA708_MAX_SIZE];
  const gsize size = pack_captions (self, pair, data);

  /* Whatever captions a filler has are those of the frame that it copies. */
  if (size || GST_BUFFER_FLAG_IS_SET (pair->video, GST_BUFFER_FLAG_GAP))
    remove_metas (pair->video, GST_VIDEO_CAPTION_META_API_TYPE);
  if (size)
    gst_buffer_add_video_caption_meta (
        pair->video, pair->caption_type, data, size);
}

/* A GAP frame is a filler or one with no signal. Only a filler can have the
 * timecode of the frame before. */
static void
remove_repeated_timecode (GstStdVbiAnnotator *self, const GstStdVbiPair *pair)
{
  char label[STD_TIMECODE_STRING_SIZE];
  StdTimecode timecode;

  if (!gst_std_timecode_read (pair->video, &timecode))
    return;
  std_timecode_to_string (&timecode, label);
  if (GST_BUFFER_FLAG_IS_SET (pair->video, GST_BUFFER_FLAG_GAP) &&
      g_str_equal (label, self->source_timecode))
    gst_std_timecode_remove (pair->video);
  if (pair->place.fields & GST_STD_VBI_SECOND_FIELD)
    g_strlcpy (self->source_timecode, label, sizeof label);
}

static gboolean
find_vitc (const GstStdVbiPair *pair, guint fps, StdTimecode *timecode)
{
  for (gsize i = 0; i < pair->n_lines; i++) {
    if (pair->lines[i].id == STD_VBI_VITC &&
        std_timecode_from_vitc (timecode, pair->lines[i].data, fps, NULL))
      return TRUE;
  }
  return FALSE;
}

static GstMessage *
attach_timecode (
    GstStdVbiAnnotator *self, const GstStdVbiPair *pair, GstElement *element)
{
  const GstStdVbiPlace *place = &pair->place;
  const guint field_count =
      place->fields == GST_STD_VBI_BOTH_FIELDS ? 0 : place->fields;
  StdTimecode timecode;
  gint64 frames;

  remove_repeated_timecode (self, pair);
  if (!find_vitc (pair, pair->system == 525 ? 30 : 25, &timecode)) {
    /* A driver's counter amid the tape's timecode would read as two jumps. */
    self->has_vitc &= !has_dropped_out (pair, self->vitc_time);
    if (self->has_vitc)
      gst_std_timecode_remove (pair->video);
    return NULL;
  }
  if (gst_std_timecode_attach (pair->video, &timecode, pair->info, field_count))
    self->has_vitc = TRUE;

  frames = (place->start - self->vitc_time + place->period / 2) / place->period;
  if (frames == 0 && place->fields == GST_STD_VBI_SECOND_FIELD)
    return NULL;
  self->vitc_number += MAX (frames, 1);
  self->vitc_time = place->start;
  return gst_std_timecode_track (
      &self->run, element, &timecode, self->vitc_number, MAX (place->start, 0));
}

GstMessage *
gst_std_vbi_annotator_attach (GstStdVbiAnnotator *self,
    const GstStdVbiPair *pair, gboolean wide, GstElement *element)
{
  attach_captions (self, pair);
  attach_aspect (self, pair, wide);
  return attach_timecode (self, pair, element);
}
