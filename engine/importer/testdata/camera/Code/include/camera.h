void capture(int width, OUT uchar *pixels, int height);
void show(int count, IN int *sums, IN int *before, OUT int *after);
