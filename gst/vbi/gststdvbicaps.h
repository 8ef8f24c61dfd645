/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The forms that VBI data takes, and their caps. One buffer is one frame. */
#pragma once

#include <gst/video/video.h>

#include "common/vbi/layout.h"
#include "common/vbi/service.h"

G_BEGIN_DECLS

#define GST_STD_VBI_SYSTEM_FIELDS \
  "lines = (int) { 525, 625 }, framerate = (fraction) { 30000/1001, 25/1 }"

#define GST_STD_VBI_RAW_CAPS                                           \
  "application/x-vbi-raw, format = (string) { GRAY8, GRAY16_LE }, "    \
  "sampling-rate = (int) [ 1, max ], offset = (int) [ 0, max ], "      \
  "samples-per-line = (int) [ 1, max ], "                              \
  "first-line-1 = (int) [ 0, max ], line-count-1 = (int) [ 0, max ], " \
  "first-line-2 = (int) [ 0, max ], line-count-2 = (int) [ 0, max ], " \
  "interlaced = (boolean) { false, true }, "                           \
  "synchronous = (boolean) { true, false }, " GST_STD_VBI_SYSTEM_FIELDS
#define GST_STD_VBI_SLICED_CAPS \
  "application/x-vbi-sliced, " GST_STD_VBI_SYSTEM_FIELDS
#define GST_STD_VBI_TELETEXT_CAPS "application/x-teletext"
#define GST_STD_VBI_T42_CAPS "application/x-t42"
#define GST_STD_VBI_PACKET_CAPS \
  GST_STD_VBI_T42_CAPS "; application/x-t34; application/x-t33"
/* ccconverter offers CDP only for caps with a frame rate, but input needs none.
 */
#define GST_STD_VBI_608_CAPS                                      \
  "closedcaption/x-cea-608, format = (string) { s334-1a, raw }, " \
  "framerate = (fraction) { 30000/1001, 25/1 }; "                 \
  "closedcaption/x-cea-608, format = (string) { s334-1a, raw }"
#define GST_STD_VBI_PICTURE_CAPS                                     \
  "video/x-raw, format = (string) GRAY8, width = (int) [ 1, max ], " \
  "height = (int) [ 1, max ], framerate = (fraction) [ 0/1, max ]"

/* Sliced, and the forms that hold one service. */
#define GST_STD_VBI_DECODED_CAPS                         \
  GST_STD_VBI_SLICED_CAPS "; " GST_STD_VBI_TELETEXT_CAPS \
                          "; " GST_STD_VBI_PACKET_CAPS   \
                          "; " GST_STD_VBI_608_CAPS
#define GST_STD_VBI_ALL_CAPS                         \
  GST_STD_VBI_RAW_CAPS "; " GST_STD_VBI_DECODED_CAPS \
                       "; " GST_STD_VBI_PICTURE_CAPS

/* In order of preference. */
typedef enum {
  GST_STD_VBI_FORM_RAW,
  GST_STD_VBI_FORM_SLICED,
  GST_STD_VBI_FORM_TELETEXT, /* EN 300 472 data units */
  GST_STD_VBI_FORM_T42,
  GST_STD_VBI_FORM_608_S334,
  GST_STD_VBI_FORM_608_RAW,
  GST_STD_VBI_FORM_T34,
  GST_STD_VBI_FORM_T33,
  GST_STD_VBI_FORM_PICTURE,
  GST_STD_VBI_FORM_VIDEO, /* with lines in its top rows; only as input */
  GST_STD_VBI_N_FORMS,
} GstStdVbiForm;

typedef struct {
  GstStdVbiForm form;
  /* 525 or 625. It is 0 where caps do not tell: for captions and pictures with
   * no frame rate of either system. */
  guint lines;
  /* Of raw frames and pictures. The caps of a picture give only its size, as
   * samples_per_line and line_count[0], and leave layout.lines 0. */
  StdVbiLayout layout;
  GstVideoInfo video; /* of GST_STD_VBI_FORM_VIDEO */
} GstStdVbiInfo;

/* Raw frames in @layout. */
GstStdVbiInfo gst_std_vbi_info_raw (const StdVbiLayout *layout);

/* Reads fixed @caps of any form. Fails with STD_ERROR_SETTINGS, naming the
 * field that is missing or impossible. */
gboolean gst_std_vbi_info_from_caps (
    GstStdVbiInfo *info, const GstCaps *caps, GError **error);

/* The same, but video/x-raw is ordinary video, never a picture of samples. */
gboolean gst_std_vbi_info_from_video_caps (
    GstStdVbiInfo *info, const GstCaps *caps, GError **error);

GstCaps *gst_std_vbi_info_to_caps (const GstStdVbiInfo *info);

/* Overwrites those fields of @layout that @structure has as fixed values of
 * the right type. Returns the name of one that it lacks, or NULL. */
const char *gst_std_vbi_layout_update (
    StdVbiLayout *layout, const GstStructure *structure);

/* FALSE if @structure is of no form. Its other fields are not looked at. */
gboolean gst_std_vbi_form_from_structure (
    const GstStructure *structure, GstStdVbiForm *form);

/* Whether a buffer in @form holds samples. */
gboolean gst_std_vbi_form_has_samples (GstStdVbiForm form);

/* The services that @form can hold. */
StdVbiServices gst_std_vbi_form_services (GstStdVbiForm form);

/* The line system of a form that exists in only one, and otherwise 0. */
guint gst_std_vbi_form_lines (GstStdVbiForm form);

/* The size of a packet in t42, t34 or t33, and 0 for any other form. */
gsize gst_std_vbi_form_packet_size (GstStdVbiForm form);

/* The duration of @frames frames of a system of @lines lines, and the number
 * of the frame that is showing at @time. They are each other's inverse. */
GstClockTime gst_std_vbi_frames_to_time (guint lines, guint64 frames);
guint64 gst_std_vbi_time_to_frames (guint lines, GstClockTime time);

/* Gives a writable @buffer the times and offsets of frame @number of a stream
 * that begins at @start. */
void gst_std_vbi_timestamp_frame (
    GstBuffer *buffer, guint lines, GstClockTime start, guint64 number);

G_END_DECLS
