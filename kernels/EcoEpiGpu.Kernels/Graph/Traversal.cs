namespace EcoEpiGpu.Kernels.Graph;

/// <summary>Walks and rewrites of a graph. None recurses, so depth is no limit.</summary>
internal static class Traversal
{
    /// <summary>Every node under the roots, once, operands before their users. It need not go below those that are known.</summary>
    public static List<Expr> InOrder(IEnumerable<Expr> roots, Func<Expr, bool>? isKnown = null)
    {
        var order = new List<Expr>();
        var listed = new HashSet<Expr>();
        var path = new Stack<Expr>();
        foreach (var root in roots.Where(root => !listed.Contains(root) && isKnown?.Invoke(root) != true))
        {
            path.Push(root);
            while (path.TryPeek(out var node))
            {
                if (FirstUnlisted(node.Operands, listed, isKnown) is { } next)
                {
                    path.Push(next);
                    continue;
                }
                listed.Add(node);
                order.Add(path.Pop());
            }
        }
        return order;
    }

    /// <summary>Rebuilds bottom up. The rule gets a node and its rebuilt operands, and returns null to keep the operation.</summary>
    public static Expr[] Rewrite(IReadOnlyList<Expr> roots, Func<Expr, Expr[], Expr?> rule)
    {
        var rebuilt = new Dictionary<Expr, Expr>();
        foreach (var node in InOrder(roots))
        {
            var (operands, isSame) = (new Expr[node.Operands.Length], true);
            for (int k = 0; k < operands.Length; k++)
                isSame &= (operands[k] = rebuilt[node.Operands[k]]) == node.Operands[k];
            rebuilt[node] = rule(node, operands) ?? (isSame ? node : Expr.Make(node.Op, operands));
        }
        return [.. roots.Select(root => rebuilt[root])];
    }

    public static Expr[] Substitute(IReadOnlyList<Expr> roots, IReadOnlyList<Expr> variables, IReadOnlyList<Expr> values)
    {
        var replacements = new Dictionary<Expr, Expr>();
        for (int i = 0; i < variables.Count; i++)
            replacements[variables[i]] = values[i];
        return Rewrite(roots, (node, _) => replacements.GetValueOrDefault(node));
    }

    public static Expr Substitute(this Expr root, Expr variable, Expr value) => Substitute([root], [variable], [value])[0];

    /// <summary>The nodes under the roots whose value depends on any of the variables, those included.</summary>
    public static HashSet<Expr> Dependents(IEnumerable<Expr> roots, IEnumerable<Expr> variables)
    {
        var dependents = variables.ToHashSet();
        foreach (var node in InOrder(roots))
        {
            if (Array.Exists(node.Operands, dependents.Contains))
                dependents.Add(node);
        }
        return dependents;
    }

    public static bool DependsOn(this Expr root, params IEnumerable<Expr> variables) => Dependents([root], variables).Contains(root);

    private static Expr? FirstUnlisted(Expr[] operands, HashSet<Expr> listed, Func<Expr, bool>? isKnown)
    {
        foreach (var operand in operands)
        {
            if (!listed.Contains(operand) && isKnown?.Invoke(operand) != true)
                return operand;
        }
        return null;
    }
}
