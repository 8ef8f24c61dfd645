/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* NAME.framemd5, as "ffmpeg -i NAME.mkv -an -f framemd5" writes it. The sums
 * are of the pictures before they are encoded. */
#pragma once

#include "record/disk.h"
#include "record/display.h"

typedef struct {
  char text[33];
} RecordDigest;

typedef struct {
  RecordDigest digest;
  gsize size;
} RecordFrameSum;

RecordFrameSum record_framemd5_sum (const GstVideoFrame *picture);

/* Ends an AVMD5 and frees it. */
struct AVMD5;
RecordDigest record_digest_finish (struct AVMD5 *md5);

char *record_framemd5_header (
    const GstVideoInfo *info, const RecordDisplay *display);

void record_framemd5_write (
    RecordFile *file, guint64 frame, const RecordFrameSum *sum);
