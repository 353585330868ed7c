export { DataTypes, literal, Sequelize } from "sequelize";
