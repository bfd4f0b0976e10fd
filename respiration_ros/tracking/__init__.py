"""Who is where, and whose a breath is: pictures, detections and findings in, tracks out."""
