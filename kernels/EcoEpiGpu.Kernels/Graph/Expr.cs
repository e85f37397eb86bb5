namespace EcoEpiGpu.Kernels.Graph;

/// <summary>
/// A node of the expression graph: a number or a condition. Nodes are hash-consed, so equal expressions are the same
/// object, and ordinary C# arithmetic over them records a program instead of running it.
/// </summary>
internal sealed class Expr
{
    internal Expr(long id, Op op, Expr[] operands, double value, string name)
    {
        Id = id;
        Op = op;
        Operands = operands;
        Value = value;
        Name = name;
    }

    public static Expr Zero { get; } = 0.0;

    public static Expr One { get; } = 1.0;

    public static Expr True { get; } = NodeTable.Intern(Op.True, [], 1);

    public static Expr False { get; } = NodeTable.Intern(Op.False, []);

    /// <summary>Unique, but different from run to run: nothing computed may depend on it.</summary>
    public long Id { get; }

    public Op Op { get; }

    public Expr[] Operands { get; }

    /// <summary>The value of a constant.</summary>
    public double Value { get; }

    /// <summary>The name of a variable.</summary>
    public string Name { get; }

    public Expr A => Operands[0];

    public Expr B => Operands[1];

    public Expr C => Operands[2];

    public bool IsConstant => Op is Op.Constant or Op.True or Op.False;

    public bool IsCondition => Op is >= Op.True and <= Op.Not;

    // Adding 0 turns -0 into 0, so that there is one zero node.
    public static implicit operator Expr(double value) => NodeTable.Intern(Op.Constant, [], value + 0.0);

    public static Expr operator +(Expr a, Expr b) => Make(Op.Add, a, b);

    public static Expr operator -(Expr a, Expr b) => Make(Op.Subtract, a, b);

    public static Expr operator *(Expr a, Expr b) => Make(Op.Multiply, a, b);

    public static Expr operator /(Expr a, Expr b) => Make(Op.Divide, a, b);

    public static Expr operator -(Expr a) => Make(Op.Negate, a);

    public static Expr operator <(Expr a, Expr b) => Make(Op.Less, a, b);

    public static Expr operator >(Expr a, Expr b) => Make(Op.Less, b, a);

    public static Expr operator <=(Expr a, Expr b) => Make(Op.LessOrEqual, a, b);

    public static Expr operator >=(Expr a, Expr b) => Make(Op.LessOrEqual, b, a);

    public static Expr operator &(Expr a, Expr b) => Make(Op.And, a, b);

    public static Expr operator |(Expr a, Expr b) => Make(Op.Or, a, b);

    public static Expr operator !(Expr a) => Make(Op.Not, a);

    public static Expr Variable(string name) => NodeTable.Intern(Op.Variable, [], 0, name);

    // Every walk of a graph keeps its nodes in a table, and this is quicker than the runtime's own hash.
    public override int GetHashCode() => (int)Id;

    /// <summary>The node for an operation, folded and simplified.</summary>
    public static Expr Make(Op op, params Expr[] operands) => Algebra.Simplify(op, operands) ?? NodeTable.Intern(op, operands);
}
