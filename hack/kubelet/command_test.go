package kubelet

import "testing"

func TestRewriteReplacesOnlyWholePlaces(t *testing.T) {
	local := places{"/src": "/a", "/src/deep": "/b", "/a": "/c", ":8080": "127.0.0.1:1"}
	for text, want := range map[string]string{
		"cc -I/src /src/*.c":        "cc -I/a /a/*.c",
		`cat "/src/deep/x" /src/de`: `cat "/b/x" /a/de`,
		"--dir=/src":                "--dir=/a",
		"/srcs /usr/src ./src":      "/srcs /usr/src ./src",
		"--listen=:8080":            "--listen=127.0.0.1:1",
		"host:8080 :80800":          "host:8080 :80800",
	} {
		if got := local.rewrite(text); got != want {
			t.Errorf("%s became %s, not %s", text, got, want)
		}
	}
}

func TestExpandFollowsKubernetes(t *testing.T) {
	const text, want = "$(A) $$(A) $(date) $A $$", "1 $(A) $(date) $A $"
	if got := expand(text, map[string]string{"A": "1"}); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
