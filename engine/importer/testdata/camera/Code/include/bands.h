void cut(int count, int width, int height, IN uchar *in, OUT uchar *out);
void rise_init(int gain);
void rise(int w, int h, IN uchar *band, OUT int *sum);
