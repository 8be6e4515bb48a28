/** Lists what a TypeScript interface or a JSON Schema allows, so that the two can be compared. */

import ts from 'typescript';

/**
 * By path, such as `.runs[].outcome`, what may stand there: a JSON type, a quoted text, or `absent`.
 */
export type Shape = Map<string, Set<string>>;

export interface ISchema {
  $ref?: string;
  $defs?: Record<string, ISchema>;
  anyOf?: ISchema[];
  type?: string | string[];
  enum?: (string | null)[];
  required?: string[];
  properties?: Record<string, ISchema>;
  additionalProperties?: ISchema | boolean;
  items?: ISchema;
  prefixItems?: ISchema[];
  writeOnly?: boolean;
}

/** A place's caller is a place again. */
const ENDLESS = '[4][4]';

/** Without the `writeOnly` fields, which never reach TypeScript. */
export function shapeOfSchema(root: ISchema): Shape {
  const shape: Shape = new Map();
  const visit = (given: ISchema, path: string): void => {
    if (path.endsWith(ENDLESS)) {
      return;
    }
    const schema = given.$ref ? root.$defs![given.$ref.replace('#/$defs/', '')] : given;
    schema.anyOf?.forEach(choice => visit(choice, path));
    [schema.type ?? []].flat().forEach(type => add(shape, path, type.replace('integer', 'number')));
    schema.enum?.forEach(value => add(shape, path, JSON.stringify(value)));
    schema.prefixItems?.forEach((item, index) => visit(item, `${path}[${index}]`));
    if (schema.items) {
      visit(schema.items, `${path}[]`);
    }
    if (typeof schema.additionalProperties === 'object') {
      visit(schema.additionalProperties, `${path}.*`);
    }
    for (const [name, field] of Object.entries(schema.properties ?? {})) {
      if (!field.writeOnly) {
        visit(field, `${path}.${name}`);
        if (!schema.required?.includes(name)) {
          add(shape, `${path}.${name}`, 'absent');
        }
      }
    }
  };
  visit(root, '');
  return shape;
}

/** Without functions, which JSON cannot hold. The interface need not be exported. */
export function shapeOfInterface(program: ts.Program, name: string): Shape {
  const checker = program.getTypeChecker();
  const shape: Shape = new Map();
  const visit = (type: ts.Type, path: string): void => {
    if (path.endsWith(ENDLESS)) {
      return;
    }
    if (type.isUnion()) {
      type.types.forEach(member => visit(member, path));
    } else if (checker.isArrayType(type) || checker.isTupleType(type)) {
      add(shape, path, 'array');
      checker
        .getTypeArguments(type as ts.TypeReference)
        .forEach((item, index) =>
          visit(item, `${path}[${checker.isTupleType(type) ? index : ''}]`)
        );
    } else if (type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection)) {
      add(shape, path, 'object');
      const values = type.getStringIndexType();
      if (values) {
        visit(checker.getNonNullableType(values), `${path}.*`);
      }
      for (const field of type.getProperties()) {
        const fieldType = checker.getTypeOfSymbol(field);
        if (!checker.getNonNullableType(fieldType).getCallSignatures().length) {
          visit(fieldType, `${path}.${field.name}`);
          if (field.flags & ts.SymbolFlags.Optional) {
            add(shape, `${path}.${field.name}`, 'absent');
          }
        }
      }
    } else if (!(type.flags & ts.TypeFlags.Undefined)) {
      add(shape, path, checker.typeToString(type).replace(/^(true|false)$/, 'boolean'));
    }
  };
  const declaration = program
    .getRootFileNames()
    .flatMap(file => [...(program.getSourceFile(file)?.statements ?? [])])
    .find(each => ts.isInterfaceDeclaration(each) && each.name.text === name);
  if (!declaration) {
    throw new Error(`None of ${program.getRootFileNames().join(', ')} declares ${name}.`);
  }
  visit(checker.getTypeAtLocation(declaration), '');
  return shape;
}

function add(shape: Shape, path: string, allowed: string): void {
  shape.set(path, (shape.get(path) ?? new Set<string>()).add(allowed));
}
