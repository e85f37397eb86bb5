namespace EcoEpiGpu.Kernels.Graph.Symbolic;

/// <summary>A number times whole powers, negative ones too, of the numbered atoms of an <see cref="Expansion"/>.</summary>
/// <param name="coefficient">The number.</param>
/// <param name="gross">What the number would be if nothing had cancelled in it. Its rounding error is a share of this.</param>
/// <param name="atoms">In rising order.</param>
/// <param name="powers">Of each atom. None is 0.</param>
internal sealed class Term(double coefficient, double gross, int[] atoms, int[] powers)
{
    public double Coefficient => coefficient;

    public double Gross => gross;

    public int[] Atoms => atoms;

    public int[] Powers => powers;

    public Term Reciprocal => new(1 / coefficient, gross / coefficient / coefficient, atoms, Negated(powers));

    public static Term operator *(Term a, Term b)
    {
        int[] atoms = new int[a.Atoms.Length + b.Atoms.Length], powers = new int[atoms.Length];
        int count = 0;
        for (int i = 0, j = 0; i < a.Atoms.Length || j < b.Atoms.Length;)
        {
            int left = i < a.Atoms.Length ? a.Atoms[i] : int.MaxValue, right = j < b.Atoms.Length ? b.Atoms[j] : int.MaxValue;
            atoms[count] = Math.Min(left, right);
            powers[count] = (left <= right ? a.Powers[i++] : 0) + (right <= left ? b.Powers[j++] : 0);
            count += powers[count] == 0 ? 0 : 1;
        }
        Array.Resize(ref atoms, count);
        Array.Resize(ref powers, count);
        return new(a.Coefficient * b.Coefficient, a.Gross * b.Gross, atoms, powers);
    }

    public static Term Number(double value) => new(value, Math.Abs(value), [], []);

    public static Term Power(int atom, int power) => power == 0 ? Number(1) : new(1, 1, [atom], [power]);

    /// <summary>An order in which like terms are equal.</summary>
    public static int Compare(Term a, Term b)
    {
        int order = a.Atoms.Length - b.Atoms.Length;
        for (int k = 0; order == 0 && k < a.Atoms.Length; k++)
            order = a.Atoms[k] != b.Atoms[k] ? a.Atoms[k] - b.Atoms[k] : a.Powers[k] - b.Powers[k];
        return order;
    }

    public int PowerOf(int atom) => Array.IndexOf(atoms, atom) is >= 0 and var k ? powers[k] : 0;

    /// <summary>The product of some of its atoms' powers, with the number 1.</summary>
    public Term Part(Func<int, bool> keeps)
    {
        var part = Number(1);
        for (int k = 0; k < atoms.Length; k++)
            part = keeps(atoms[k]) ? part * Power(atoms[k], powers[k]) : part;
        return part;
    }

    private static int[] Negated(int[] powers)
    {
        var negated = new int[powers.Length];
        for (int k = 0; k < powers.Length; k++)
            negated[k] = -powers[k];
        return negated;
    }
}
