using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>Indexing and members.</summary>
internal static class Access
{
    public static Value Index(Value target, IndexExpression expression, Site site)
    {
        if (target is FamilyValue family)
        {
            string? name = Texts.Indexed(family.Name, expression.Indices, site.Scope);
            return name is null ? ErrorValue.Instance : site.Workspace.Catalog.Member(family, name, site);
        }
        foreach (Expression index in expression.Indices)
            target = Element(target, Evaluator.Evaluate(index, site.Scope), site.At(expression.Target.Span), site.At(index.Span));
        return target;
    }

    public static Value Member(Value target, Word member, Site site) =>
        target switch
        {
            _ when TableAccess.HasColumns(target) => TableAccess.Named(target, member.Text, site.At(member.Span)),
            EntityValue entity => entity.Entity.Member(member.Text, site.At(member.Span)),
            _ => site.Reject(target, $"'.{member.Text}'", "a table, a row or an entity"),
        };

    private static Value Element(Value target, Value index, Site targetSite, Site indexSite)
    {
        if ((targetSite.Unusable(target) ?? indexSite.Unusable(index)) is { } error)
            return error;
        if (index is TextValue column && TableAccess.HasColumns(target))
            return TableAccess.Named(target, column.Text, indexSite);
        if (target is RowValue)
            return indexSite.Reject(index, "A row's index", "a column's name", "Write the name in quotes, as in r[\"{i}\"].");
        if (target is RangeValue)
        {
            if (Lists.Items(target, targetSite, "Indexing") is not { } items)
                return ErrorValue.Instance;
            target = new ListValue(items);
        }
        if (target is not (ListValue or TableValue))
            return targetSite.Reject(target, "Indexing", "a list, a table or an indexed name");
        return index is ListValue or RangeValue ? PickSeveral(target, index, indexSite) : Pick(target, index, indexSite);
    }

    private static int LengthOf(Value target) => target is ListValue list ? list.Items.Length : ((TableValue)target).Table.Rows.Length;

    /// <summary>A list's item or a table's row. Positions count from 1.</summary>
    private static Value Pick(Value target, Value index, Site site)
    {
        if (Lists.Integer(index, site, "An index") is not { } position)
            return ErrorValue.Instance;
        int length = LengthOf(target);
        var table = target as TableValue;
        if (position < 1 || position > length)
        {
            string what = table is null ? "value numbered" : $"row in {table.Table.Path} numbered";
            return site.Report(Problems.BadIndex(position, length, what));
        }
        return table is null ? ((ListValue)target).Items[(int)position - 1] : new RowValue(table, (int)position - 1);
    }

    /// <summary>The items at a list or range of positions. An open range runs to the end.</summary>
    private static Value PickSeveral(Value target, Value indices, Site site)
    {
        if (indices is RangeValue { To: null } open)
            indices = new RangeValue(open.From, new Quantity(LengthOf(target)));
        if (Lists.Walk(indices, site, "An index") is not { } positions)
            return ErrorValue.Instance;

        List<Value> picked = [];
        foreach (Value position in positions)
        {
            Value item = Pick(target, position, site);
            if (item is ErrorValue)
                return item;
            picked.Add(item);
        }
        return new ListValue([.. picked]);
    }
}
