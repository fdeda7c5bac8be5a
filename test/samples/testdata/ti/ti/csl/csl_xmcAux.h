void CSL_XMC_invalidatePrefetchBuffer(void);
