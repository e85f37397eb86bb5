namespace EcoEpiGpu.Kernels.Graph;

/// <summary>Hash-consing. The table holds its nodes weakly, so a process can go through any number of models.</summary>
internal static class NodeTable
{
    private const int FirstPurge = 1 << 16;

    private static readonly Dictionary<Key, WeakReference<Expr>> Nodes = [];
    private static readonly Lock Gate = new();
    private static long lastId;
    private static int purgeAt = FirstPurge;

    public static Expr Intern(Op op, Expr[] operands, double value = 0, string name = "")
    {
        long IdOf(int i) => i < operands.Length ? operands[i].Id : 0;
        var key = new Key(op, IdOf(0), IdOf(1), IdOf(2), value, name);
        lock (Gate)
        {
            if (Nodes.TryGetValue(key, out var known) && known.TryGetTarget(out var node))
                return node;
            if (Nodes.Count >= purgeAt)
                Purge();
            node = new Expr(++lastId, op, operands, value, name);
            Nodes[key] = new WeakReference<Expr>(node);
            return node;
        }
    }

    private static void Purge()
    {
        foreach (var (key, node) in Nodes)
        {
            if (!node.TryGetTarget(out _))
                Nodes.Remove(key);
        }
        purgeAt = Math.Max(FirstPurge, 2 * Nodes.Count);
    }

    // A class, so that the dictionary's precompiled code serves and start-up compiles nothing.
    private sealed class Key(Op op, long a, long b, long c, double value, string name)
    {
        private readonly Op op = op;
        private readonly long a = a, b = b, c = c, bits = BitConverter.DoubleToInt64Bits(value);
        private readonly string name = name;

        public override bool Equals(object? obj) =>
            obj is Key k && k.op == op && k.a == a && k.b == b && k.c == c && k.bits == bits && k.name == name;

        public override int GetHashCode() =>
            (((((((int)op * 31) + (int)a) * 1000003) + (int)b) * 1000003) + (int)c) ^ bits.GetHashCode() ^ name.GetHashCode();
    }
}
