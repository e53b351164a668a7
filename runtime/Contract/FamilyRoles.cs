namespace HydroDsl.Runtime.Contract;

/// <summary>The roles of the columns and rows that one method of a generated model declares, under the names that it gives them.</summary>
internal sealed record FamilyRoles(Dictionary<string, Role> Columns, Dictionary<string, Role> Rows);
