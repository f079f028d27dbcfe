// Kruskal's scan, for peers that only sort. Ids and weights are integers.
// As a program it reads sorted "u v w" lines; as a library it takes columns.
// Either way the forest goes to standard output.
#include <charconv>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <vector>

static std::vector<int32_t> up;  // a parent, or minus a root's size

static int32_t root(int32_t x) {
  if (size_t(x) >= up.size()) up.resize(x + x / 8 + 1, -1);
  while (up[x] >= 0) x = up[up[x]] < 0 ? up[x] : up[x] = up[up[x]];
  return x;
}

static void join(int32_t u, int32_t v, int64_t w) {
  int32_t a = root(u), b = root(v);
  if (a == b) return;
  if (up[a] > up[b]) std::swap(a, b);
  up[a] += up[b], up[b] = a;
  char line[80], *p = line;
  for (int64_t field : {int64_t(u), int64_t(v), w}) {
    p = std::to_chars(p, p + 20, field).ptr;
    *p++ = '\t';
  }
  p[-1] = '\n';
  fwrite_unlocked(line, 1, p - line, stdout);
}

extern "C" void scan_columns(const int32_t* u, const int32_t* v, const int64_t* w, int64_t n) {
  for (int64_t i = 0; i < n; i++) join(u[i], v[i], w[i]);
  fflush(stdout);
}

int main() {
  std::vector<char> text(1 << 20);
  for (size_t kept = 0, got; (got = fread(&text[kept], 1, text.size() - kept, stdin));) {
    const char *p = text.data(), *end = p + kept + got, *last = (char*)memrchr(p, '\n', kept + got) + 1;
    for (int64_t u, v, w; p < last; join(u, v, w))
      for (int64_t* field : {&u, &v, &w}) p = std::from_chars(p, last, *field).ptr + 1;
    memmove(text.data(), last, kept = end - last);
  }
}
